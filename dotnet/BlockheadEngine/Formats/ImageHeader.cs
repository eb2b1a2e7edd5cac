using Blockhead.Imaging;

namespace Blockhead.Formats;

/// <summary>What is known of an image before its samples are unpacked, so that a wrong one is refused at no cost.</summary>
internal sealed record ImageHeader(VoxelGrid Grid, int VolumeCount, NrrdHeader? Nrrd = null, MrtrixHeader? Mrtrix = null);
