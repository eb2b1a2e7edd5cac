using Blockhead.Cohorts;

namespace Blockhead.Tests.Cohorts;

public sealed class BidsFolderTests : CohortFiles
{
    public BidsFolderTests() => Touch("dwi.bval", "dwi.bvec", "sub-01/ses-a/dwi/sub-01_ses-a_run-1_dwi.nii.gz", "sub-02/dwi/sub-02_dwi.nii");

    [Fact]
    public void Only_scans_are_found_and_carry_their_entities_and_participant_columns()
    {
        Touch(
            "sub-02/dwi/sub-02_sbref.nii.gz", "sub-02/dwi/._sub-02_dwi.nii", "sub-02/dwi/sub-02_dwi.json", "sub-02/dwi/sub-02_dwi.nii.bak", "sub-02/dwi/sub-02_old_dwi.nii",
            "sub-03/dwi/sub-03_part-mag_dwi.nii", "sub-03/dwi/sub-03_part-phase_dwi.nii", "sub-04/anat/sub-04_T1w.nii", "sub-01.html", "derivatives/x/sub-05/dwi/sub-05_dwi.nii");
        Write("participants.tsv", "participant_id\tage\nsub-01\t30\nsub-02\tn/a\n");

        List<Subject> subjects = Read(".");

        Assert.Equal(["sub-01_ses-a_run-1", "sub-02", "sub-03_part-mag"], subjects.Select(subject => subject.Name));
        Assert.Equal(new() { ["subject"] = "sub-01", ["session"] = "ses-a", ["run"] = "1", ["age"] = "30" }, subjects[0].Details);
        Assert.Equal("", subjects[1].Details["age"]);
        Assert.Collection(Warnings, warning => Assert.Contains("sub-02_old_dwi.nii", warning, StringComparison.Ordinal), warning => Assert.Contains("sub-04", warning, StringComparison.Ordinal));
    }

    [Fact]
    public void The_lowest_applicable_table_is_inherited()
    {
        Touch("sub-01/sub-01_dwi.bvec", "sub-01/ses-a/dwi/sub-01_ses-a_run-2_dwi.bvec", "acq-other_dwi.bval", "sub-02/dwi/sub-02_dwi.bval");

        Assert.Equal(
            [(At("dwi.bval"), At("sub-01/sub-01_dwi.bvec")), (At("sub-02/dwi/sub-02_dwi.bval"), At("dwi.bvec"))],
            Read(".").Select(subject => (subject.Options["bval"], subject.Options["bvec"])));
    }

    [Fact]
    public void Doubt_about_one_scan_fails_it_alone()
    {
        Touch("sub-01/sub-01_run-1_dwi.bvec", "sub-01/sub-01_ses-a_dwi.bvec", "sub-02/dwi/sub-02_dwi.nii.gz", "sub-03/dwi/sub-02_run-1_dwi.nii", "sub-05/dwi/sub-05_dwi.nii");
        File.CreateSymbolicLink(At("sub-04"), "unmounted");

        string?[] faults = [.. Read(".").Select(subject => subject.Fault)];

        Assert.All(faults.Zip(["equally", "several files", "different subjects", "unmounted"]), pair => Assert.Contains(pair.Second, pair.First, StringComparison.Ordinal));
        Assert.Null(Assert.Single(faults[4..]));
    }

    [Fact]
    public void A_derivative_brings_the_brain_mask_of_its_own_space_and_its_mrtrix_table()
    {
        const string Stem = "qsiprep/sub-01/dwi/sub-01_";
        Touch(
            Stem + "space-ACPC_desc-preproc_dwi.nii.gz", Stem + "space-ACPC_desc-preproc_dwi.b", Stem + "space-ACPC_desc-brain_mask.nii.gz", Stem + "space-ACPC_dwiref.nii.gz",
            Stem + "space-ACPC_label-WM_mask.nii.gz", Stem + "desc-brain_mask.nii.gz", Stem + "space-MNI_desc-preproc_dwi.nii.gz", Stem + "space-MNI_desc-preproc_dwi.b");

        List<Subject> subjects = Read("qsiprep");

        Assert.Equal([At(Stem + "space-ACPC_desc-brain_mask.nii.gz"), null], subjects.Select(subject => subject.Options.GetValueOrDefault("mask")));
        Assert.Equal(At(Stem + "space-ACPC_desc-preproc_dwi.b"), subjects[0].Options["grad"]);
        Assert.Contains("sub-01_space-MNI", Assert.Single(Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_mask_pattern_is_filled_for_each_scan()
    {
        List<Subject> subjects = Read(".", new() { ["mask"] = At("rois/{subject}/{sub}_{session}_{run}.nii") });

        Assert.Equal(At("rois/sub-01/01_ses-a_1.nii"), subjects[0].Options["mask"]);
        Assert.Contains("which this scan does not have", subjects[1].Fault, StringComparison.Ordinal);
        Assert.Throws<BadInputException>(() => Read(".", new() { ["mask"] = "{subjcet}.nii" }));
    }

    [Fact]
    public void Participants_and_entities_can_be_chosen()
    {
        Assert.Equal("sub-02", Assert.Single(Read(".", null, ("subject", "02"))).Name);
        Assert.Equal("sub-01_ses-a_run-1", Assert.Single(Read(".", null, ("subject", "sub-01"), ("subject", "02"), ("ses", "a"))).Name);
        Assert.Contains("'2'", Assert.Throws<BadInputException>(() => Read(".", null, ("subject", "2"))).Message, StringComparison.Ordinal);
    }
}
