namespace Blockhead;
internal static class Knob { public static double Of(string name, double value) => Environment.GetEnvironmentVariable("K_" + name) is { } text ? double.Parse(text, provider: null) : value;
 static readonly System.Diagnostics.Stopwatch Clock = System.Diagnostics.Stopwatch.StartNew();
 public static void Say(string text) { if (Of("say", 0) > 0) Console.Error.WriteLine($"{Clock.Elapsed.TotalSeconds:F2} {text}"); } }
