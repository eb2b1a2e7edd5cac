using Blockhead.Formats;

namespace Blockhead.Cohorts;

/// <summary>Finds the diffusion scans of a raw or derivative BIDS data set, each with its gradients and its brain mask.</summary>
internal sealed class BidsFolder(string root, IReadOnlyDictionary<string, string> shared, ICollection<string> warnings)
{
    private readonly Dictionary<string, BidsFile[]> listings = [];

    public static List<Subject> Read(string folder, IReadOnlyDictionary<string, string> shared, ICollection<string> warnings)
    {
        string root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        var bids = new BidsFolder(root, shared, warnings);
        List<Subject> subjects = [.. Folders(root, "sub-*").SelectMany(bids.ScansOfParticipant)];
        if (subjects.Count == 0)
        {
            string[] inner = [.. Folders(root, "*").Concat(Folders(Path.Combine(root, "derivatives"), "*")).Where(other => Folders(other, "sub-*").Any())];
            throw new BadInputException($"{folder}: there is no scan named sub-*/[ses-*/]dwi/sub-*_dwi.nii[.gz]."
                + (inner.Length > 0 ? $" There are subjects in {Cohort.Some(inner)}." : " Give the top of a BIDS data set, or a CSV of subjects."));
        }

        string[] without = [.. Folders(root, "sub-*").Select(path => Path.GetFileName(path)).Except(subjects.Select(subject => subject.Details[Subject.IdColumn]))];
        if (without.Length > 0)
        {
            warnings.Add($"No diffusion scan was found for {Cohort.Some(without)}.");
        }

        bids.AddParticipantColumns(subjects);
        return [.. subjects.GroupBy(subject => subject.Name, StringComparer.OrdinalIgnoreCase).Select(same => same.Count() == 1 ? same.First() : same.First() with
        {
            Fault = $"One scan is in several files; keep one of {string.Join(" and ", same.Select(subject => subject.Options.GetValueOrDefault(Subject.ScanOption)))}.",
        })];
    }

    /// <summary>Includes links that lead nowhere, as they may stand for folders.</summary>
    private static IEnumerable<string> Folders(string parent, string pattern) => !Directory.Exists(parent) ? [] :
        Directory.GetFileSystemEntries(parent, pattern, new EnumerationOptions { AttributesToSkip = 0, IgnoreInaccessible = false })
            .Where(path => Directory.Exists(path) || (!Path.HasExtension(path) && Links.Dangles(path))).Order(StringComparer.Ordinal);

    private static Dictionary<string, string> DetailsOf(Dictionary<string, string> entities) => entities.Select(entity => entity.Key switch
    {
        "sub" => (Subject.IdColumn, $"sub-{entity.Value}"),
        "ses" => (Subject.SessionColumn, $"ses-{entity.Value}"),
        _ => (entity.Key, entity.Value),
    }).DistinctBy(cell => cell.Item1).ToDictionary();

    /// <summary>The file with the most entities. BIDS allows one alone, but runs with and without an entity often lie side by side.</summary>
    private static string? Closest(IEnumerable<BidsFile> applicable, BidsFile scan) => applicable.GroupBy(file => file.Entities.Count).MaxBy(files => files.Key)?.ToArray() switch
    {
        null => null,
        [var only] => only.Path,
        var several => throw new BadInputException($"{scan.Path}: {string.Join(" and ", several.Select(file => Path.GetFileName(file.Path)))} apply to it equally. Remove one, or name one by its option."),
    };

    private List<Subject> ScansOfParticipant(string folder) => ScansUnder([root, folder], new() { ["sub"] = Path.GetFileName(folder)["sub-".Length..] });

    /// <param name="levels">The folders from the top down to a participant's or a session's.</param>
    /// <param name="place">The entities that those folders stand for.</param>
    private List<Subject> ScansUnder(string[] levels, Dictionary<string, string> place)
    {
        try
        {
            string folder = levels[^1], dwi = Path.Combine(folder, "dwi");
            Links.Require(folder);
            Links.Require(dwi);
            IEnumerable<string> sessions = place.ContainsKey("ses") ? [] : Folders(folder, "ses-*");
            return
            [
                .. ScansIn(dwi, place).Select(scan => Describe(scan, [.. levels, dwi], place)),
                .. sessions.SelectMany(session => ScansUnder([.. levels, session], new(place) { ["ses"] = Path.GetFileName(session)["ses-".Length..] })),
            ];
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            return [new(string.Join('_', levels.Skip(1).Select(Path.GetFileName)), DetailsOf(place), []) { Fault = error.Message }];
        }
    }

    private IEnumerable<BidsFile> ScansIn(string folder, Dictionary<string, string> place)
    {
        foreach (string path in Directory.Exists(folder) ? Directory.GetFiles(folder, "*_dwi.nii*").Order(StringComparer.Ordinal).ToArray() : [])
        {
            BidsFile? file = BidsFile.Parse(path);
            if (file is { IsNifti: true, Suffix: "dwi" } && file["sub"] is not null)
            {
                if (file["part"] is null or "mag")
                {
                    yield return file;
                }
            }
            else if (!Path.GetFileName(path).StartsWith('.') && (path.EndsWith(".nii", StringComparison.Ordinal) || path.EndsWith(".nii.gz", StringComparison.Ordinal)))
            {
                warnings.Add($"{path} is left out, as its name is not of the form sub-{place["sub"]}[_key-value]_dwi.nii[.gz].");
            }
        }
    }

    private Subject Describe(BidsFile scan, string[] levels, Dictionary<string, string> place)
    {
        // The folders supply a session that the name leaves out.
        BidsFile placed = scan with { Entities = new(place.Concat(scan.Entities.Where(entity => !place.ContainsKey(entity.Key)))) };
        var subject = new Subject(placed.Name, DetailsOf(placed.Entities), new(shared) { [Subject.ScanOption] = scan.Path });
        try
        {
            if (place.Any(entity => (scan[entity.Key] ?? entity.Value) != entity.Value))
            {
                throw new BadInputException($"{scan.Path}: its name and its folder give different subjects or sessions.");
            }

            AddGradients(subject.Options, placed, levels);
            if (!shared.ContainsKey("mask") && BrainMask(placed, levels[^1]) is { } mask)
            {
                subject.Options["mask"] = mask;
            }

            return subject;
        }
        catch (BadInputException error)
        {
            return subject with { Fault = error.Message };
        }
    }

    private void AddGradients(Dictionary<string, string> options, BidsFile scan, string[] levels)
    {
        // What replaces a .bvec, such as QSIPrep's .b, comes first here as it does for one scan.
        if (!((string[])["bval", "bvec", "grad"]).Any(shared.ContainsKey) && TablesBeside.Of(scan.Path, FileSource.Disk).Vectors is [{ IsCorrection: true } best, ..])
        {
            options[best.IsMrtrix ? "grad" : "bvec"] = best.Path;
        }

        foreach (string kind in ((string[])["bval", "bvec"]).Where(kind => !options.ContainsKey("grad") && !options.ContainsKey(kind)))
        {
            options[kind] = Enumerable.Reverse(levels)
                .Select(level => Closest(List(level).Where(file => file.Suffix == "dwi" && file.Extension == $".{kind}" && file.AppliesTo(scan)), scan))
                .FirstOrDefault(path => path is not null)
                ?? throw new BadInputException($"{scan.Path}: no .{kind} file applies to it, beside it or in a folder above.");
        }
    }

    /// <summary>Masks are placed by world position, so one of another space would land on the wrong anatomy.</summary>
    private string? BrainMask(BidsFile scan, string folder) => Closest(
        List(folder).Where(file => file is { Suffix: "mask", IsNifti: true } && file["desc"] is null or "brain" && file["space"] == scan["space"] && file.AppliesTo(scan, ignoring: "desc")), scan);

    private BidsFile[] List(string folder) => listings.TryGetValue(folder, out BidsFile[]? files)
        ? files
        : listings[folder] = [.. Directory.GetFiles(folder).Order(StringComparer.Ordinal).Select(BidsFile.Parse).OfType<BidsFile>()];

    private void AddParticipantColumns(List<Subject> subjects)
    {
        const string Id = "participant_id";
        string path = Path.Combine(root, "participants.tsv");
        if (!File.Exists(path))
        {
            return;
        }

        try
        {
            Sheet sheet = Sheet.Read(path, cells => cells.Contains(Id), warnings) ?? throw new BadInputException($"{path}: there is no column '{Id}'.");
            int id = Array.IndexOf(sheet.Headings, Id);
            ILookup<string, string[]> rows = sheet.Rows.ToLookup(row => row.Cells[id].StartsWith("sub-", StringComparison.Ordinal) ? row.Cells[id] : $"sub-{row.Cells[id]}", row => row.Cells);
            if (rows.FirstOrDefault(same => same.Count() > 1) is { } twice)
            {
                throw new BadInputException($"{path}: {twice.Key} has several rows.");
            }

            string[] taken = Cohort.Columns(subjects);
            foreach (Subject subject in subjects)
            {
                foreach ((string heading, string cell) in rows[subject.Details[Subject.IdColumn]].SelectMany(cells => sheet.Headings.Zip(cells)).Where(cell => cell.First is not (Id or "")))
                {
                    subject.Details[taken.Contains(heading) ? $"participant_{heading}" : heading] = cell == "n/a" ? "" : cell;
                }
            }
        }
        catch (BadInputException error)
        {
            warnings.Add($"{error.Message} Its columns are left out of the table.");
        }
    }
}
