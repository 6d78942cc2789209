//! The primitives on generators of random numbers that a program holds.

use super::Purity;

primitives! {
    enum GeneratorPrimitive {}

    Make = "Random.State.make", 1, Acts;
    MakeUnpredictable = "Random.State.make_self_init", 1, Acts;
    Duplicate = "Random.State.copy", 1, Acts;
    Split = "Random.State.split", 1, Acts;
    Bits = "Random.State.bits", 1, Acts;
    Bits64 = "Random.State.bits64", 1, Acts;
    Int = "Random.State.int", 2, Acts;
    FullInt = "Random.State.full_int", 2, Acts;
    Float = "Random.State.float", 2, Acts;
    Bool = "Random.State.bool", 1, Acts;
    ToText = "Random.State.to_binary_string", 1, Reads;
    OfText = "Random.State.of_binary_string", 1, Acts;

    // These use the generator that every program has.
    GetDefault = "Random.get_state", 1, Acts;
    SetDefault = "Random.set_state", 1, Acts;
    SplitDefault = "Random.split", 1, Acts;
    DefaultBits64 = "Random.bits64", 1, Acts;
}
