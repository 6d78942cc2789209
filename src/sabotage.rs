//! Deliberate faults, which a test turns on to show that the tests would catch a real one.
//!
//! This is the only way for a test to change what a pass does. Outside `cfg(test)` no fault can be
//! turned on, so the branches that ask for one are compiled away.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sabotage {
    /// Making mutable state does not mark the stored type weak.
    NoWeakVariables,
    /// A `+` variable may occur anywhere, and not only in immutable data.
    NoCovarianceCheck,
    /// A `'_a` variable is not weak where its operation is performed.
    NoWeakMarks,
    /// A set may hold one operation at two types.
    TwoTypesInASet,
    /// A scheme forgets the types at which handlers have fixed their operations.
    SchemesForgetDemands,
    /// The arguments in a set can be generalised before the set is, and can escape through it.
    ArgumentsKeepTheirLevel,
    /// The arguments in a weak set are not weak.
    ArgumentsStayStrong,
    /// A clause for a parameterised operation may store values at its rigid variables.
    ParameterisedClausesStore,
    /// Each use of an operation chooses for itself the sets that its signature leaves to inference.
    SignatureSetsPerUse,
    /// A widened function forgets what it performs.
    WideningForgets,
    /// "Resumes at most once" forgets that an outer handler can run a clause twice.
    OptimisticResumptions,
    /// The outer variables in the type of a local exception are not weak.
    StrongLocalExceptions,
    /// The `finally` of `Fun.protect` may perform what its surroundings may.
    CleanUpsPerform,
    /// A value has the type that its signature writes, with no effect and no weakness.
    SignaturesHide,
    /// The operand of `lazy` may perform what its surroundings may.
    LazyPerforms,
    /// In native code, a case for every exception also takes those that stand for operations.
    TrySeesOperations,
    /// A clause does not abandon its computation when an exception or an unwinding leaves it.
    UnguardedSteps,
    /// The runs of a clause that was captured share their record of having resumed.
    SharedHeldFlag,
    /// The back end makes a rewrite whether or not this holds.
    Waive(Condition),
}

macro_rules! conditions {
    ($($name:ident,)*) => {
        /// What must hold for no program to see that the back end has merged, moved or skipped
        /// something. Each is named for its rewrite, is stated where it is asked and in
        /// `docs/architecture.md`, and has a program of its name in `tests/programs/conditions`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Condition {
            $($name,)*
        }

        #[cfg(test)]
        impl Condition {
            pub const ALL: &[Condition] = &[$(Condition::$name,)*];
        }
    };
}

conditions! {
    JoinedParameters,
    JoinedArguments,
    JoinedOperations,
    LazyPatterns,
    PlainGuard,
    DroppedOnceFlag,
    UnmarkedEffect,
    RaisingResumption,
    NarrowedCall,
    PureDivision,
    PureComparison,

    JoinedFunctions,
    KnownData,
    KnownCase,
    NarrowedBody,
    FixedParameter,
    DroppedClause,
    DroppedCleanUp,
    DroppedAbandonment,
    CopiedException,
    UnusedValue,
    EarlyState,
    UnsavedState,
    SharedState,
    ForwardedAbandonment,
    EndingWithoutValue,
    ClauseUnderInnerHandler,
    ClauseUnderOwnHandler,
    ClauseUnderTry,
    ClauseUnderCleanUp,
    ReenteredAbort,
    ContinuationsUnderExceptionCase,
    ForeignClass,
    CallOutsideHandler,
    PassingOperation,
    Slot,
    SlotInFiber,
    WoundFrames,
    CaptureUnderInnerHandler,
    StaleSlot,
    LoopUnderSlot,
    RestoredSlot,
    ReadAfterWrite,
    ReadAfterAction,
    ReadAfterGuard,
    OverwrittenCell,
    PassedCell,
    CellInParameter,
    CellInParameterUnderHandler,
    CellInParameterUnderCleanUp,
    NestedValue,
    UncheckedLoop,

    WalkInPlace,
    WalkWithExit,
    WalkThatMarks,
    UnnamedRead,
    UnnamedAction,
    UnnamedAllocation,
    UnnamedUpdate,
    QuietCall,
    UnnamedTuple,
    BareFunction,
}

impl Condition {
    pub fn is_waived(self) -> bool {
        Sabotage::Waive(self).is_on()
    }

    /// Whether the rewrite goes ahead, given whether its condition `holds`.
    pub fn allows(self, holds: bool) -> bool {
        holds || self.is_waived()
    }
}

#[cfg(not(test))]
impl Sabotage {
    pub const fn is_on(self) -> bool {
        false
    }
}

#[cfg(test)]
thread_local! {
    static CURRENT: std::cell::Cell<Option<Sabotage>> = const { std::cell::Cell::new(None) };
}

#[cfg(test)]
impl Sabotage {
    pub fn is_on(self) -> bool {
        CURRENT.get() == Some(self)
    }

    /// Runs `work` with this fault alone turned on. Other threads are not affected, even those
    /// that `work` starts.
    pub fn during<T>(self, work: impl FnOnce() -> T) -> T {
        /// The random tests catch panics and carry on, so a panic must end the fault too.
        struct Restore(Option<Sabotage>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0);
            }
        }
        let _restore = Restore(CURRENT.replace(Some(self)));
        work()
    }
}
