using System.Reflection;
using System.Runtime.CompilerServices;
using Blockhead.Host.Messages;
using Blockhead.Models.Blocks;
using Google.Protobuf;

namespace Blockhead.Host.Tests;

public class BlockMessagesTests
{
    /// <summary>Fails when <see cref="Block"/> gains a field that blocks.proto does not carry.</summary>
    [Fact]
    public void Every_field_of_a_block_survives_the_wire()
    {
        var block = (Block)Filled(typeof(Block), new Random(1));

        var received = new List<Block>();
        received.AddBatch(Wire.BlockBatch.Parser.ParseFrom(new[] { block }.ToBatches().Single().ToByteArray()));

        Assert.Equal(block, received.Single());
    }

    /// <summary>A value with no field at its default.</summary>
    private static object Filled(Type type, Random random)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (type.IsEnum)
        {
            return Enum.GetValues(type).Cast<object>().Last();
        }

        if (type.IsPrimitive || type == typeof(string))
        {
            return Convert.ChangeType(1 + 100 * random.NextDouble(), type, provider: null);
        }

        object value = RuntimeHelpers.GetUninitializedObject(type);
        foreach (FieldInfo field in type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic))
        {
            field.SetValue(value, Filled(field.FieldType, random));
        }

        return value;
    }
}
