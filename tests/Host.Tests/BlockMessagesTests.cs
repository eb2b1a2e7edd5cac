using System.Reflection;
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

    /// <summary>A value in which all that can be set differs from its default.</summary>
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

        ConstructorInfo constructor = type.GetConstructors().MaxBy(candidate => candidate.GetParameters().Length)!;
        object value = constructor.Invoke([.. constructor.GetParameters().Select(parameter => Filled(parameter.ParameterType, random))]);
        foreach (PropertyInfo property in type.GetProperties().Where(candidate => candidate.CanWrite))
        {
            property.SetValue(value, Filled(property.PropertyType, random));
        }

        return value;
    }
}
