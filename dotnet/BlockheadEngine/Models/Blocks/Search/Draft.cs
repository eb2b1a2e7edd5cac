namespace Blockhead.Models.Blocks.Search;

/// <summary>A move being tried: edits to the model, drawn on a sketch. Each thread has its own, and none changes the model.</summary>
internal sealed class Draft
{
    // In prices of a parameter of form. A block worth less than this cannot gain enough to pay for five of them.
    private const double ElaborateAbove = 15;

    private readonly List<Edit> edits = [];

    public Draft(CurrentModel model, CancellationToken stop)
    {
        CurrentModel = model;
        Sketch = model.Canvas.NewSketch();
        Refiner = new(Sketch, stop);
    }

    public CurrentModel CurrentModel { get; }

    public Sketch Sketch { get; }

    public Refiner Refiner { get; }

    public Prices Prices { get; private set; }

    public IReadOnlyList<Edit> Edits => edits;

    /// <summary>The fall in the loss, less the price of the edits.</summary>
    public double Profit => Sketch.Improvement() - Prices.Of(edits);

    public void Begin(Prices prices)
    {
        Prices = prices;
        edits.Clear();
        Sketch.Clear();
    }

    public void Delete(Member member)
    {
        edits.Add(Edit.Deleting(member));
        Sketch.Erase(member.Block);
    }

    public void Add(Block block)
    {
        edits.Add(Edit.Adding(block));
        Sketch.Draw(block);
    }

    /// <summary>Puts a block in a member's place and refines it.</summary>
    public void Replace(Member member, Block block, int iterations)
    {
        Sketch.Erase(member.Block);
        block = Refine(block, Freedom.All, iterations);
        edits.Add(new(member, member.Block, block));
        Sketch.Draw(block);
    }

    /// <summary>Lets a member take part in <see cref="Settle"/>.</summary>
    public void Loosen(Member member)
    {
        if (!edits.Exists(edit => edit.Member == member))
        {
            edits.Add(new(member, member.Block, member.Block));
        }
    }

    /// <summary>Lets a cuboid that was just refined bend, taper and soften, if that pays.</summary>
    public Block Elaborate(Block block)
    {
        if (Prices.PerForm is null || CurrentModel.IsSmall || Refiner.Worth < ElaborateAbove * Prices.PerForm)
        {
            return block;
        }

        double profit = Refiner.Worth - Prices.Of(block);
        Block curved = Refine(block with { Form = new(Form.Hint, 0, 0, Form.Hint, Form.Hint, Refiner.Steps.UsualSoftness) }, Freedom.All, 6);
        return Refiner.Worth - Prices.Of(curved) > profit ? curved : Refine(block, Freedom.All, 0);
    }

    /// <summary>Refines a block that is not on the sketch.</summary>
    public Block Refine(Block block, Freedom freedom, int iterations) => Refiner.Refine(block, freedom, iterations, Prices.Tolerance);

    /// <summary>Refines the draft's blocks in turn, for as long as that might still make the move pay. Returns its profit.</summary>
    public double Settle(int cycles, int iterations)
    {
        double profit = Profit;
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            for (int index = 0; index < edits.Count; index++)
            {
                if (edits[index].New is { } block)
                {
                    Sketch.Erase(block);
                    block = Refine(block, Freedom.All, iterations);
                    bool kept = cycle == 0 || Refiner.Worth > Prices.Of(block);
                    edits[index] = edits[index] with { New = kept ? block : null };
                    if (kept)
                    {
                        Sketch.Draw(block);
                    }
                }
            }

            if (CurrentModel.IsSmall)
            {
                SlideSeams();
            }

            double progress = -profit + (profit = Profit);
            if (progress < 4 * Prices.Tolerance || profit + progress * Math.Min(cycles - cycle - 1, 4) < 0)
            {
                break;
            }
        }

        edits.RemoveAll(edit => ReferenceEquals(edit.Old, edit.New));
        return profit;
    }

    private void SlideSeams()
    {
        for (int first = 0; first < edits.Count; first++)
        {
            for (int second = 0; second < first; second++)
            {
                if (edits[first].New is { } a && edits[second].New is { } b)
                {
                    (a, b) = Seams.Slide(Sketch, Refiner.Steps, a, b);
                    (edits[first], edits[second]) = (edits[first] with { New = a }, edits[second] with { New = b });
                }
            }
        }
    }
}
