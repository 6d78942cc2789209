//! What a generated program can hold, and how often it must.

macro_rules! features {
    ($($name:ident: $calculus:literal $language:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature {
            $($name,)*
        }

        /// The least percentage of programs that have each feature, in each of the two modes.
        pub const QUOTAS: &[(Feature, [usize; 2])] = &[$((Feature::$name, [$calculus, $language]),)*];
    };
}

features! {
    Operation: 0 0,
    PolymorphicOperation: 0 0,
    EffectfulLetAtTwoTypes: 0 0,
    NestedResume: 0 0,
    EscapingResume: 0 0,
    RepeatedResume: 0 0,
    OperationInClause: 0 0,
    TailResume: 0 0,
    WorkAfterResume: 0 0,
    AbortingClause: 0 0,
    MixedClause: 0 0,
    ForwardingClause: 0 0,
    PartialApplication: 0 0,
    StatePassing: 0 0,
    StateCrossedByManyShots: 0 0,
    HandlerFunction: 0 0,
    HigherOrderFunction: 0 0,
    EffectPolymorphism: 0 0,
    Recursion: 0 0,
    MutualRecursion: 0 0,
    HandlerInRecursion: 0 0,
    Match: 0 0,
    Guard: 0 0,
    ClosureInData: 0 0,
    Assignment: 0 0,
    StoredResumption: 0 0,
    OperationInLoop: 0 0,
    LibraryCall: 0 0,
    OperationUnderLibrary: 0 0,
    PartialPrimitive: 0 0,
}
