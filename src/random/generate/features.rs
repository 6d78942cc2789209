//! What a generated program can hold, and how often it must.

macro_rules! features {
    ($($name:ident: $calculus:literal $language:literal $extensions:literal $hazards:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature {
            $($name,)*
        }

        /// The least percentage of programs that have each feature, in each mode.
        pub const QUOTAS: &[(Feature, [usize; 4])] = &[$((Feature::$name, [$calculus, $language, $extensions, $hazards]),)*];
    };
}

features! {
    Operation: 90 90 67 65,
    PolymorphicOperation: 60 40 30 50,
    EffectfulLetAtTwoTypes: 60 40 30 35,
    NestedResume: 25 12 9 12,
    EscapingResume: 15 10 7 14,
    RepeatedResume: 25 20 15 20,
    OperationInClause: 50 50 37 45,
    TailResume: 20 40 30 30,
    WorkAfterResume: 10 15 11 15,
    AbortingClause: 15 10 7 15,
    MixedClause: 10 20 15 20,
    ForwardingClause: 5 5 3 5,
    PartialApplication: 25 30 22 25,
    StatePassing: 25 40 30 45,
    StateCrossedByManyShots: 3 5 3 4,
    HandlerFunction: 10 20 15 15,
    HigherOrderFunction: 10 20 15 20,
    EffectPolymorphism: 3 10 7 12,
    Recursion: 0 35 26 30,
    MutualRecursion: 0 8 6 8,
    HandlerInRecursion: 0 8 6 10,
    Match: 0 70 52 60,
    Guard: 0 40 30 55,
    ClosureInData: 0 35 26 35,
    Assignment: 0 40 30 30,
    StoredResumption: 0 8 6 8,
    OperationInLoop: 0 35 26 35,
    LibraryCall: 0 60 45 50,
    OperationUnderLibrary: 0 30 22 20,
    PartialPrimitive: 0 20 15 20,
    CovariantFreeResume: 0 0 12 8,
    WeakFreeResume: 0 0 12 9,
    ParameterisedOperation: 0 0 60 50,
    ParameterisedClause: 0 0 60 50,
    ParameterBesideForall: 0 0 30 25,
    EffectParameter: 0 0 20 15,
    HandlersAtTwoTypes: 0 0 30 25,
    GenericHandler: 0 0 10 11,
    GenericPerformer: 0 0 4 4,
    HandlerAtGeneric: 0 0 25 25,
    OnceOperation: 0 0 25 25,
    Module: 0 0 45 40,
    Format: 0 0 50 40,
    Container: 0 0 40 35,
    MutableParameter: 0 0 0 25,
    WriteBetweenArguments: 0 0 0 30,
    LibraryValue: 0 0 0 40,
    UseDuringWalk: 0 0 0 35,
    HashOfData: 0 0 0 30,
    LongLiteral: 0 0 0 20,
    AliasInSignature: 0 0 0 35,
    AliasInAnnotation: 0 0 0 30,
    SecondFile: 0 0 0 35,
    OwnOperator: 0 0 0 40,
    ClashingValue: 0 0 0 45,
    ClashingType: 0 0 0 45,
    ClashingMember: 0 0 0 45,
    ClashingOperation: 0 0 0 35,
    ClashingModule: 0 0 0 30,
}
