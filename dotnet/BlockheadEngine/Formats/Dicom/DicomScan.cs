using Blockhead.Imaging;

namespace Blockhead.Formats.Dicom;

/// <summary>Reads a series of DICOM files on this machine as a scan.</summary>
internal static class DicomScan
{
    /// <summary>The name of the option, and its key among a report's inputs.</summary>
    public const string SeriesKey = "series";

    public static Scan Read(DicomFiles dicom, string name, string? wanted, GradientFiles tables) => Dcm2niix.Convert(dicom, name, conversion =>
    {
        List<string> warnings = [];
        DicomSeries series = conversion.Choose(name, wanted, tables.NamesAny, warnings);
        string shown = ShownStem(name, series);
        Scan scan = ScanFile.Read(shown + ".nii", tables, new Renamed(series.Stem, shown));
        return scan with
        {
            Warnings = [.. warnings, .. scan.Warnings],
            Origin = new Dictionary<string, string> { [SeriesKey] = series.Label, ["dcm2niix"] = series.ConverterVersion ?? "unknown" },
        };
    });

    /// <summary>What messages call a series' converted files. Their real paths differ in each run, and hold its UID.</summary>
    public static string ShownStem(string name, DicomSeries series) => $"{name.TrimEnd('/', '\\')} (series {series.Label})";

    /// <summary>The disk, with the converted files under their shown names. No table in the user's folders is taken unless it is named.</summary>
    private sealed class Renamed(string stem, string shown) : FileSource
    {
        public override string OptionPrefix => Disk.OptionPrefix;

        public override string NormRemedy => Disk.NormRemedy;

        public override bool Exists(string path) => Converted(path) is { } real && Disk.Exists(real);

        public override IEnumerable<string> NamesBeside(string path) => [];

        public override T Read<T>(string path, Func<Stream, T> read) => Disk.Read(Converted(path) ?? path, read);

        private string? Converted(string path) => path.StartsWith(shown, StringComparison.Ordinal) ? stem + path[shown.Length..] : null;
    }
}
