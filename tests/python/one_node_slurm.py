"""A real Slurm of one node, on loopback, with its own configuration, ports and munge socket."""

import contextlib
import getpass
import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

SEARCH_PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
PROGRAMS = {
    name: shutil.which(name, path=SEARCH_PATH)
    for name in ("munged", "slurmctld", "slurmd", "sbatch", "squeue", "sinfo", "scancel", "scontrol")
}
CONFIGURATION = """
ClusterName=blockhead
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes={host} Default=YES State=UP
"""


def absence():
    """Why no Slurm can be started here, or None."""
    if missing := [name for name, path in PROGRAMS.items() if path is None]:
        return f"Slurm is absent ({', '.join(missing)}); install slurmctld, slurmd, slurm-client and munge."
    # The daemons listen on the address of the host's name.
    with contextlib.suppress(OSError):
        if socket.gethostbyname(socket.gethostname()).startswith("127."):
            return None
    return "The host's name does not resolve to loopback, so Slurm would listen on the network."


def wait_until(condition, explain):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, explain()
        time.sleep(0.2)


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as two:
        return one.getsockname()[1], two.getsockname()[1]


def stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(20)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()


@contextlib.contextmanager
def running():
    """Gives the environment in which Slurm's commands reach this cluster and no other."""
    with contextlib.ExitStack() as stack:
        # A socket's path must be short, and munge wants everyone to be able to reach it.
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm", dir="/tmp")))
        home.chmod(0o755)
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(os.urandom(128))
        for folder in ("state", "spool"):
            (home / folder).mkdir()
        user, host = getpass.getuser(), socket.gethostname().split(".")[0]
        settings = CONFIGURATION.format(home=home, user=user, host=host, ports=free_ports())
        (home / "slurm.conf").write_text(settings)
        theirs = ("SLURM", "SBATCH_", "SQUEUE_", "SINFO_", "SCANCEL_")
        env = {name: value for name, value in os.environ.items() if not name.startswith(theirs)}
        env.update(SLURM_CONF=str(home / "slurm.conf"), PATH=SEARCH_PATH)
        log = stack.enter_context(open(home / "daemons.log", "w"))

        def start(name, *arguments):
            daemon = subprocess.Popen([PROGRAMS[name], *arguments], env=env, cwd=home, stdout=log, stderr=log)
            stack.callback(stop, daemon)

        def ask(*command):
            return subprocess.run(command, env=env, capture_output=True, text=True).stdout.strip()

        def cancel_jobs():
            ask("scancel", f"--user={user}")
            wait_until(lambda: not ask("squeue", "--noheader"), explain)

        explain = (home / "daemons.log").read_text
        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start("munged", "--foreground", f"--socket={home}/munge.socket", *files)
        wait_until((home / "munge.socket").exists, explain)
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", host)
        wait_until(lambda: ask("sinfo", "--noheader", "--format=%T") == "idle", explain)
        stack.callback(cancel_jobs)
        yield env
