// Runs pytest in a CPython that .NET hosts, so that the in-process transport is tested with nothing from PyPI.
using System.Diagnostics;
using Python.Runtime;

if (args is not [var python, .. var pytestArguments])
{
    Console.Error.WriteLine("Usage: PythonLauncher PYTHON [PYTEST ARGUMENTS]");
    return 2;
}

const string Locate = "import sys; from sysconfig import get_config_var as v; print(sys.executable); print(v('LIBDIR') + '/' + v('INSTSONAME'))";
using (Process asked = Process.Start(new ProcessStartInfo(python, ["-c", Locate]) { RedirectStandardOutput = true })!)
{
    string executable = asked.StandardOutput.ReadLine()!;
    Runtime.PythonDLL = asked.StandardOutput.ReadLine();
    PythonEngine.ProgramName = executable;
}

PythonEngine.Initialize();
try
{
    using PyModule scope = Py.CreateScope();
    scope.Set("arguments", pytestArguments);
    scope.Exec("import pytest, sys; status = int(pytest.main(list(arguments))); sys.stdout.flush()");
    return scope.Get<int>("status");
}
finally
{
    // Otherwise the exit waits for ever for the GIL, which this thread holds.
    PythonEngine.Shutdown();
}
