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
    Operation: 90 90,
    PolymorphicOperation: 60 40,
    EffectfulLetAtTwoTypes: 60 40,
    NestedResume: 25 12,
    EscapingResume: 15 10,
    RepeatedResume: 25 20,
    OperationInClause: 50 50,
    TailResume: 20 40,
    WorkAfterResume: 10 15,
    AbortingClause: 15 10,
    MixedClause: 10 20,
    ForwardingClause: 5 5,
    PartialApplication: 25 30,
    StatePassing: 25 40,
    StateCrossedByManyShots: 3 5,
    HandlerFunction: 10 20,
    HigherOrderFunction: 10 20,
    EffectPolymorphism: 3 10,
    Recursion: 0 35,
    MutualRecursion: 0 8,
    HandlerInRecursion: 0 8,
    Match: 0 70,
    Guard: 0 40,
    ClosureInData: 0 35,
    Assignment: 0 40,
    StoredResumption: 0 8,
    OperationInLoop: 0 35,
    LibraryCall: 0 60,
    OperationUnderLibrary: 0 30,
    PartialPrimitive: 0 20,
}
