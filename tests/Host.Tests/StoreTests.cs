using Blockhead.Host.Service;
using Blockhead.Imaging;

namespace Blockhead.Host.Tests;

public class StoreTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly Clock clock = new();
    private readonly Capacity capacity = new(new() { MemoryBytes = 100 });
    private readonly Store<string> store;

    public StoreTests() => store = new("scan", clock);

    [Fact]
    public void Use_puts_off_expiry_and_expiry_frees_the_room()
    {
        string used = Add(50), unused = Add(50);
        Pass(0.6);
        _ = store[used];
        Assert.Throws<CallException>(() => Add(1));

        Pass(0.6);

        Assert.Equal("item", store[used]);
        Assert.Contains("expired", Assert.Throws<CallException>(() => store[unused]).Message);
        Add(50);
    }

    [Fact]
    public void A_borrowed_item_does_not_expire_and_is_counted_until_it_is_returned()
    {
        string id = Add(100);
        using (store.Borrow(id, out _))
        {
            Pass(2);
            Assert.NotNull(store.Remove(id));
            Assert.Throws<CallException>(() => Add(1));
        }

        Add(100);
    }

    [Fact]
    public void The_defaults_admit_an_hcp_scan_and_a_fit_of_all_of_it()
    {
        var grid = new VoxelGrid(145, 174, 145, Mat3.Identity, Vec3.Zero);
        var defaults = new Capacity(new());

        Assert.Null(Record.Exception(() =>
        {
            defaults.ForItem().AddUpload("scan", MemoryCost.OfImage(grid, 288));
            defaults.ForItem().Add("fit", MemoryCost.OfFit(grid.VoxelCount, 288));
        }));
    }

    private string Add(long size)
    {
        using Capacity.Lease room = capacity.ForItem();
        room.Add("item", size);
        return store.Add("item", room);
    }

    private void Pass(double hours)
    {
        clock.Now += hours * Hour;
        store.Expire(Hour);
    }

    private sealed class Clock : TimeProvider
    {
        public TimeSpan Now { get; set; }

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => Now.Ticks;
    }
}
