//! The constructors of `exn`, and the ones that OCaml and the primitives already have. Those of any
//! other extensible type are exceptions in all but their type.

use super::{Constructor, ConstructorInfo, Declarations, Template, Type, TypeName};
use crate::source::Name;

#[derive(Clone, Debug)]
pub struct ExceptionInfo {
    /// As for a variable.
    pub home: Option<Name>,
    /// What `Printexc.to_string` calls it. For a built-in one, that is its path in OCaml too.
    pub printed_name: Name,
    /// Whether an `Expr::LetException` declares it, and so makes it anew at each evaluation.
    pub is_local: bool,
    /// What the parameters in the constructor's argument stand for: the outer variables that a
    /// local exception mentions, and the sets that any leaves to inference. They are weak. The
    /// argument numbers them after the parameters of the constructor's type.
    pub outer_types: Vec<Type>,
    /// Whether its argument is written with a type variable. Native code cannot know the type of such
    /// an argument, so it always prints as `<abstr>`.
    pub is_generic: bool,
}

macro_rules! built_in_exceptions {
    ($($constant:ident = $index:literal, $path:literal, [$($part:ident),*];)*) => {
        impl Constructor {
            $(pub const $constant: Constructor = Constructor($index);)*
        }

        const BUILT_IN: &[(Constructor, &str, &[TypeName])] =
            &[$((Constructor::$constant, $path, &[$(TypeName::$part),*]),)*];
    };
}

built_in_exceptions! {
    // No program has this one. It stands for the exceptions that a match does not name.
    OTHER_EXCEPTION = 6, "_", [];
    NOT_FOUND = 7, "Not_found", [];
    FAILURE = 8, "Failure", [STRING];
    INVALID_ARGUMENT = 9, "Invalid_argument", [STRING];
    DIVISION_BY_ZERO = 10, "Division_by_zero", [];
    END_OF_FILE = 11, "End_of_file", [];
    SYS_ERROR = 12, "Sys_error", [STRING];
    ASSERT_FAILURE = 13, "Assert_failure", [STRING, INT, INT];
    MATCH_FAILURE = 14, "Match_failure", [STRING, INT, INT];
    STACK_OVERFLOW = 15, "Stack_overflow", [];
    OUT_OF_MEMORY = 16, "Out_of_memory", [];
    EXIT = 17, "Stdlib.Exit", [];
    QUEUE_EMPTY = 18, "Stdlib.Queue.Empty", [];
    FINALLY_RAISED = 19, "Stdlib.Fun.Finally_raised", [EXN];
    SYS_BLOCKED_IO = 20, "Sys_blocked_io", [];
    UNDEFINED_RECURSIVE_MODULE = 21, "Undefined_recursive_module", [STRING, INT, INT];
    ALREADY_RESUMED = 22, "Stdlib.Effect.Continuation_already_resumed", [];
}

impl Constructor {
    pub fn is_built_in_exception(self) -> bool {
        (Constructor::OTHER_EXCEPTION..=BUILT_IN[BUILT_IN.len() - 1].0).contains(&self)
    }
}

impl Declarations {
    pub(super) fn add_built_in_exceptions(&mut self) {
        for &(constructor, path, parts) in BUILT_IN {
            let within_stdlib = path.trim_start_matches("Stdlib.");
            let (home, name) = match within_stdlib.split_once('.') {
                Some((home, name)) => (Some(home.into()), name),
                None => (None, within_stdlib),
            };
            let mut parts: Vec<_> = parts.iter().map(|&it| Template::Named(it, vec![])).collect();
            let boxes_tuple = parts.len() > 1;
            let argument = if boxes_tuple { Some(Template::Tuple(parts)) } else { parts.pop() };
            let (name, owner) = (name.into(), TypeName::EXN);
            let added =
                self.constructors.push(ConstructorInfo { name, owner, argument, boxes_tuple });
            debug_assert_eq!(added, constructor);
            let (printed_name, outer_types) = (path.into(), Vec::new());
            let info = ExceptionInfo {
                home,
                printed_name,
                is_local: false,
                outer_types,
                is_generic: false,
            };
            self.exceptions.insert(constructor, info);
        }
    }

    /// The built-in exception that the stdlib's module `home` declares as `name`.
    pub fn built_in_exception(&self, home: &Option<Name>, name: &str) -> Option<Constructor> {
        let mut all = BUILT_IN.iter().map(|it| it.0);
        all.find(|it| self.constructors[*it].name == name && self.exceptions[it].home == *home)
    }
}
