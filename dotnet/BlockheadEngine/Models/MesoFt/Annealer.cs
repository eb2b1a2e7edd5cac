using System.Collections.Concurrent;

namespace Blockhead.Models.MesoFt;

/// <summary>Cools the field in rounds. Each round lays a new checkerboard, and gives each tile a random stream of its own.</summary>
internal static class Annealer
{
    private const int ProposalsPerRound = 150, FewestRounds = 20;

    public static void Run(Field field, int proposalsPerVoxel, FitControl control)
    {
        int rounds = Math.Max(proposalsPerVoxel / ProposalsPerRound, FewestRounds);
        var idle = new ConcurrentBag<Sampler>();
        bool forming = false;
        for (int round = 0; round < rounds && !control.Stop.IsCancellationRequested; round++)
        {
            var energies = new Energies(round / (rounds - 1f), field.TypicalDiffusivity);
            if (energies.IsForming != forming)
            {
                forming = energies.IsForming;
                (forming ? (Action)field.KeepReserves : field.SpendReserves)();
            }

            if (round == 0 || 10L * round / rounds != 10L * (round - 1) / rounds)
            {
                control.Progress?.Invoke(new($"annealing, {10L * round / rounds * 10}%"));
            }

            foreach (List<Tile> tiles in Tile.Checkerboard(field, new(control.Seed, round, -1)))
            {
                Parallel.ForEach(tiles, control.Parallel, tile =>
                {
                    if (!control.Stop.IsCancellationRequested)
                    {
                        Sampler sampler = idle.TryTake(out Sampler? spare) ? spare : new(field);
                        sampler.Run(tile, energies, new(control.Seed, round, tile.Voxels[0].Row), proposalsPerVoxel / rounds);
                        idle.Add(sampler);
                    }
                });
            }
        }

        field.SpendReserves();
    }
}
