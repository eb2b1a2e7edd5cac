using Blockhead.Imaging;

namespace Blockhead.Models;

/// <summary>Maps that one shell leaves open. They hold NaN, and a fit that needs their numbers again keeps those under another name.</summary>
internal static class Undetermined
{
    private const string Prefix = "assumed_";

    /// <summary>Directions are known from one shell, so a map of peaks stays.</summary>
    public static VoxelMap[] Unless(bool isDetermined, VoxelMap[] maps, string[] keep) => isDetermined ? maps :
    [
        .. maps.Select(map => map.Name == PeaksMap.Name ? map : map with { Values = map.Values with { Values = Array.ConvertAll(map.Values.Values, _ => float.NaN) } }),
        .. maps.Where(map => keep.Contains(map.Name)).Select(map => new VoxelMap(Prefix + map.Name, "Not a measurement: one of many values that give the scan's one shell", map.Values)),
    ];

    public static bool WasBlanked(ISavedFit saved, string map) => saved.HasMap(Prefix + map);

    /// <summary>The name of the saved map that holds this one's numbers.</summary>
    public static string KeptName(ISavedFit saved, string map) => WasBlanked(saved, map) ? Prefix + map : map;

    public static RegionValues Read(ISavedFit saved, string map, int width) => saved.ReadMap(KeptName(saved, map), width);
}
