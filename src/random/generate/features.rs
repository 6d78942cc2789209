//! What a generated program can hold, and how often it must.

macro_rules! features {
    ($($name:ident: $calculus:literal $language:literal $extensions:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature {
            $($name,)*
        }

        /// The least percentage of programs that have each feature, in each mode.
        pub const QUOTAS: &[(Feature, [usize; 3])] = &[$((Feature::$name, [$calculus, $language, $extensions]),)*];
    };
}

features! {
    Operation: 90 90 67,
    PolymorphicOperation: 60 40 30,
    EffectfulLetAtTwoTypes: 60 40 30,
    NestedResume: 25 12 9,
    EscapingResume: 15 10 7,
    RepeatedResume: 25 20 15,
    OperationInClause: 50 50 37,
    TailResume: 20 40 30,
    WorkAfterResume: 10 15 11,
    AbortingClause: 15 10 7,
    MixedClause: 10 20 15,
    ForwardingClause: 5 5 3,
    PartialApplication: 25 30 22,
    StatePassing: 25 40 30,
    StateCrossedByManyShots: 3 5 3,
    HandlerFunction: 10 20 15,
    HigherOrderFunction: 10 20 15,
    EffectPolymorphism: 3 10 7,
    Recursion: 0 35 26,
    MutualRecursion: 0 8 6,
    HandlerInRecursion: 0 8 6,
    Match: 0 70 52,
    Guard: 0 40 30,
    ClosureInData: 0 35 26,
    Assignment: 0 40 30,
    StoredResumption: 0 8 6,
    OperationInLoop: 0 35 26,
    LibraryCall: 0 60 45,
    OperationUnderLibrary: 0 30 22,
    PartialPrimitive: 0 20 15,
    CovariantFreeResume: 0 0 12,
    WeakFreeResume: 0 0 12,
    ParameterisedOperation: 0 0 60,
    ParameterisedClause: 0 0 60,
    ParameterBesideForall: 0 0 30,
    EffectParameter: 0 0 20,
    HandlersAtTwoTypes: 0 0 30,
    GenericHandler: 0 0 10,
    GenericPerformer: 0 0 4,
    HandlerAtGeneric: 0 0 25,
    OnceOperation: 0 0 25,
    Module: 0 0 45,
    Format: 0 0 50,
    Container: 0 0 40,
}
