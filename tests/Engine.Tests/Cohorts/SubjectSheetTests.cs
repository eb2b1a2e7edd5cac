using System.Text;
using Blockhead.Cohorts;

namespace Blockhead.Tests.Cohorts;

public sealed class SubjectSheetTests : CohortFiles
{
    [Theory]
    [InlineData("subject,dwi,sigma,roi,age\n007,scans/a b.nii,8.4,\"-1.5,2,3,4,5,6\",34.5\n")]
    [InlineData("\ufeffsubject;dwi;sigma;roi;age\r\n007;scans\\a b.nii;8,4;-1,5 2 3 4 5 6;34,5\r\n;;;;\r\n")]
    [InlineData("sep=;\nMy study\n\n age ; ROI ; Sigma ; DWI ; Subject ;\n\n 34,5 ; -1.5, 2, 3, 4, 5, 6 ; 8,4 ; ./scans/a b.nii ; 007 ;")]
    [InlineData("participant_id\tdwi\tmask\tsigma\troi\tage\r# a note\r007\tscans/a b.nii\t\t8.4\t-1.5,2,3,4,5,6\t34.5\r")]
    [InlineData("\"\",\"subject\",\"dwi\",\"mask\",\"sigma\",\"roi\",\"age\"\n\"1\", \"007\",\"scans/a b.nii\",NA,\"8,4\",\"-1.5,2,3,4,5,6\",34.5\n")]
    public void Every_dialect_gives_the_same_subject(string text)
    {
        Subject subject = Assert.Single(Read(Write("study/list.csv", text)));

        Assert.Equal(("007", null), (subject.Name, subject.Fault));
        Assert.Equal(new() { ["dwi"] = At("study/scans/a b.nii"), ["sigma"] = "8.4", ["roi"] = "-1.5,2,3,4,5,6" }, subject.Options);
        Assert.Equal(new() { ["subject"] = "007", ["age"] = "34.5" }, subject.Details);
        Assert.Empty(Warnings);
    }

    [Theory]
    [InlineData("utf-16", true, 0)]
    [InlineData("utf-16BE", false, 0)]
    [InlineData("latin1", false, 1)]
    public void Other_encodings_are_read_and_a_guess_is_told(string name, bool marked, int warnings)
    {
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(At("list.csv"), [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes("subject,dwi\nRenée,a.nii\n")]);

        Assert.Equal("Renée", Assert.Single(Read("list.csv")).Name);
        Assert.Equal(warnings, Warnings.Count);
    }

    [Theory]
    [InlineData("subject,dwi\nab,x\n\nAB,y", "lines 2 and 4")]
    [InlineData("subject,dwi\n../up,x", "cannot name a folder")]
    [InlineData("subject,dwi\n..,x", "cannot name a folder")]
    [InlineData("subject,dwi\nNUL,x", "cannot name a folder")]
    [InlineData("subject,session,dwi\na,1/2,x", "cannot name a folder")]
    [InlineData("subject,dwi\n,x", "line 2 has no subject")]
    [InlineData("subject,dwi,sigma\na,x,8,4", "line 2 has 4 cells")]
    [InlineData("subject,dwi\na,\"x\nb,y", "line 2 has a quotation mark")]
    [InlineData("subject,dwi,DWI\na,x,y", "two columns")]
    [InlineData("subject,scan\na,x", "headings 'subject' and 'dwi'")]
    [InlineData("subject,dwi\n", "no subjects")]
    [InlineData("PK\u0003\u0004", "workbook")]
    public void A_sheet_that_cannot_be_trusted_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Read(Write("list.csv", text))).Message, StringComparison.Ordinal);

    [Fact]
    public void A_bad_cell_fails_its_row_alone()
    {
        List<Subject> subjects = Read(Write("list.csv", "subject,dwi,sigma\na,,1\nb,x,\"7,564\"\nc,x"));

        Assert.Contains("line 2: The cell 'dwi' is empty", subjects[0].Fault, StringComparison.Ordinal);
        Assert.Contains("thousands separator", subjects[1].Fault, StringComparison.Ordinal);
        Assert.Null(subjects[2].Fault);
    }

    [Fact]
    public void Cells_win_over_the_command_line_which_fills_the_gaps()
    {
        List<Subject> subjects = Read(
            Write("list.csv", "subject,session,dwi,bval,sigma,label,site\na,1,x,a.bval,2,3.0,north\na,2,y,,,,south"),
            new() { ["grad"] = At("{site}.b"), ["sigma"] = "5" });

        Assert.Equal(["a_ses-1", "a_ses-2"], subjects.Select(subject => subject.Name));
        Assert.Equal(new() { ["dwi"] = At("x"), ["bval"] = At("a.bval"), ["sigma"] = "2", ["label"] = "3" }, subjects[0].Options);
        Assert.Equal(new() { ["dwi"] = At("y"), ["grad"] = At("south.b"), ["sigma"] = "5" }, subjects[1].Options);
    }
}
