//! The generator's own types and effects, which share nothing with the checker's.

use super::operations::Operation;
use std::sync::Arc;

/// A set of operations, by their numbers, and of effect variables, which are numbered after them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects(u64);

const MOST_OPERATIONS: usize = 32;

impl Effects {
    pub const PURE: Effects = Effects(0);

    pub fn only(member: usize) -> Effects {
        Effects(1 << member)
    }

    pub fn union(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }

    pub fn without(self, other: Effects) -> Effects {
        Effects(self.0 & !other.0)
    }

    pub fn includes(self, other: Effects) -> bool {
        other.without(self) == Effects::PURE
    }

    pub fn operations(self) -> Vec<usize> {
        (0..MOST_OPERATIONS).filter(|&member| self.includes(Effects::only(member))).collect()
    }

    /// As a signature spells it. Its one variable is the operation's parameter, and stands alone.
    pub fn source(self, operations: &[Operation]) -> String {
        if self.has_variables() {
            return "'e".into();
        }
        let mut named = operations.iter().filter_map(|it| it.named_set.clone());
        let (name, covered) = named.rfind(|(_, set)| self.includes(*set)).unzip();
        let others = self.without(covered.unwrap_or_default()).operations();
        let others = others.into_iter().map(|member| &operations[member]);
        let others = others.map(|it| format!("{}{}", it.arguments, it.name));
        let members: Vec<_> = name.into_iter().chain(others).collect();
        format!("{{{}}}", members.join(", "))
    }

    pub fn has_variables(self) -> bool {
        self.0 >> MOST_OPERATIONS != 0
    }

    /// An effect variable that is not in this set.
    pub fn fresh_variable(self) -> Effects {
        Effects::only(MOST_OPERATIONS + (self.0 >> MOST_OPERATIONS).trailing_ones() as usize)
    }
}

impl FromIterator<usize> for Effects {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Effects {
        members.into_iter().map(Effects::only).fold(Effects::PURE, Effects::union)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypeVariable {
    pub number: usize,
    /// The number of the clause's variable that this one renames, or else its own.
    pub original: usize,
    /// Whether mutable state may be made at this type.
    pub is_weak: bool,
}

/// The types of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    List,
    Option,
    Tree,
    Record,
    Ref,
    Array,
    MutableRecord,
    /// `Spread of 'a * int`
    Spread,
    /// `Boxed of ('a * int)`
    Boxed,
    /// A record with a function from `unit`. The argument here is the type of that function.
    Task,
    /// A variant that holds a `Task`, with the same argument.
    Agenda,
    Lazy,
    /// A variant with an inline record.
    Parcel,
    /// The same, with a mutable field.
    Slot,
    /// An abstract type. It and those below are members of `Sealed`.
    Abstract,
    /// An abstract type that hides a reference.
    Store,
    /// An abstract type that hides a function, with the argument that `Task` has.
    Suspended,
    ListedVariant,
    ListedRecord,
}

impl Container {
    pub fn is_mutable(self) -> bool {
        use Container::*;
        matches!(self, Ref | Array | MutableRecord | Slot | Store)
    }

    /// Whether making one makes its argument weak.
    pub fn is_storage(self) -> bool {
        self.is_mutable() || self == Container::Lazy
    }

    fn has_hidden_parameter(self) -> bool {
        matches!(self, Container::Task | Container::Agenda | Container::Suspended)
    }

    pub fn of(self, element: &Type) -> Type {
        Type::Data(self, Arc::new(element.clone()))
    }

    fn name(self) -> &'static str {
        match self {
            Container::List => "list",
            Container::Option => "option",
            Container::Tree => "tree",
            Container::Record => "record",
            Container::Ref => "ref",
            Container::Array => "array",
            Container::MutableRecord => "cell",
            Container::Spread => "spread",
            Container::Boxed => "boxed",
            Container::Task => "task",
            Container::Agenda => "agenda",
            Container::Lazy => "Lazy.t",
            Container::Parcel => "parcel",
            Container::Slot => "slot",
            Container::Abstract => "Sealed.wrapped",
            Container::Store => "Sealed.store",
            Container::Suspended => "Sealed.suspended",
            Container::ListedVariant => "Sealed.either",
            Container::ListedRecord => "Sealed.entry",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Unit,
    Bool,
    Int,
    Float,
    String,
    Exn,
    Variable(TypeVariable),
    Pair(Arc<Type>, Arc<Type>),
    Data(Container, Arc<Type>),
    Arrow(Arc<Type>, Effects, Arc<Type>),
}

pub fn pair(first: &Type, second: &Type) -> Type {
    Type::Pair(Arc::new(first.clone()), Arc::new(second.clone()))
}

pub fn arrow(parameter: &Type, effects: Effects, result: &Type) -> Type {
    Type::Arrow(Arc::new(parameter.clone()), effects, Arc::new(result.clone()))
}

/// A function that does nothing until it has its last argument.
pub fn curried(parameters: &[Type], effects: Effects, result: &Type) -> Type {
    match parameters {
        [] => result.clone(),
        [last] => arrow(last, effects, result),
        [first, rest @ ..] => arrow(first, Effects::PURE, &curried(rest, effects, result)),
    }
}

pub type Substitution = Vec<(TypeVariable, Type)>;

impl Type {
    /// Whether this type or one inside it passes the test.
    pub fn any(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Pair(a, b) | Type::Arrow(a, _, b) => a.any(test) || b.any(test),
                Type::Data(_, element) => element.any(test),
                _ => false,
            }
    }

    pub fn has_arrow(&self) -> bool {
        self.any(&|part| matches!(part, Type::Arrow(..)))
    }

    pub fn has_hidden_parameter(&self) -> bool {
        self.any(
            &|part| matches!(part, Type::Data(container, _) if container.has_hidden_parameter()),
        )
    }

    /// The order of two exceptions, and the hash of one, depend on when OCaml made them.
    pub fn is_comparable(&self) -> bool {
        use Type::{Arrow, Data, Exn, Variable};
        !self.any(&|part| matches!(part, Arrow(..) | Variable(_) | Exn | Data(Container::Lazy, _)))
    }

    pub fn has_mutable_part(&self) -> bool {
        self.any(&|part| matches!(part, Type::Data(container, _) if container.is_mutable()))
    }

    pub fn has_variable(&self) -> bool {
        self.any(&|part| matches!(part, Type::Variable(_)))
    }

    /// Whether mutable state may be made at this type.
    pub fn is_storable(&self) -> bool {
        !self.any(&|part| match part {
            Type::Variable(variable) => !variable.is_weak,
            Type::Arrow(_, effects, _) => effects.has_variables(),
            _ => false,
        })
    }

    fn map(&self, ty: &impl Fn(TypeVariable) -> Type, set: &impl Fn(Effects) -> Effects) -> Type {
        match self {
            Type::Variable(variable) => ty(*variable),
            Type::Pair(a, b) => pair(&a.map(ty, set), &b.map(ty, set)),
            Type::Data(container, element) => container.of(&element.map(ty, set)),
            Type::Arrow(a, effects, b) => arrow(&a.map(ty, set), set(*effects), &b.map(ty, set)),
            base => base.clone(),
        }
    }

    pub fn substitute(&self, substitution: &Substitution) -> Type {
        let image = |variable| match substitution.iter().find(|(from, _)| *from == variable) {
            Some((_, to)) => to.clone(),
            None => Type::Variable(variable),
        };
        self.map(&image, &|effects| effects)
    }

    pub fn substitute_effects(&self, variable: Effects, by: Effects) -> Type {
        let image = |set: Effects| match set.includes(variable) {
            true => set.without(variable).union(by),
            false => set,
        };
        self.map(&Type::Variable, &image)
    }

    /// With no set on each last arrow that has a closed one, so that its source has no `!` there.
    pub fn without_sets(&self) -> Type {
        match self {
            Type::Pair(a, b) => pair(&a.without_sets(), &b.without_sets()),
            Type::Data(container, element) => container.of(&element.without_sets()),
            Type::Arrow(a, effects, b) => {
                let stays = effects.has_variables() || matches!(**b, Type::Arrow(..));
                let effects = if stays { *effects } else { Effects::PURE };
                arrow(&a.without_sets(), effects, &b.without_sets())
            }
            other => other.clone(),
        }
    }

    /// As a `val` spells it, with no word of effects or weakness.
    pub fn listed_source(&self) -> String {
        let strong = |it| Type::Variable(TypeVariable { is_weak: false, ..it });
        self.map(&strong, &|_| Effects::PURE).source(&[])
    }

    /// Extends `found`, for the `open` variables, so that it makes this type `goal`.
    pub fn matches(&self, goal: &Type, open: &[TypeVariable], found: &mut Substitution) -> bool {
        match (self, goal) {
            (Type::Variable(variable), _) if open.contains(variable) => {
                if let Some((_, earlier)) = found.iter().find(|(from, _)| from == variable) {
                    return earlier == goal;
                }
                found.push((*variable, goal.clone()));
                !variable.is_weak || goal.is_storable()
            }
            (Type::Pair(a, b), Type::Pair(c, d)) => {
                a.matches(c, open, found) && b.matches(d, open, found)
            }
            (Type::Arrow(a, ours, b), Type::Arrow(c, theirs, d)) => {
                ours == theirs && a.matches(c, open, found) && b.matches(d, open, found)
            }
            (Type::Data(ours, a), Type::Data(theirs, b)) => {
                ours == theirs && a.matches(b, open, found)
            }
            _ => self == goal,
        }
    }

    /// As an operation's signature spells it.
    pub fn source(&self, operations: &[Operation]) -> String {
        self.spelled(operations, "")
    }

    /// The same, with `! {}` on each pure arrow, whose set is otherwise inferred.
    pub fn closed_source(&self, operations: &[Operation]) -> String {
        self.spelled(operations, " ! {}")
    }

    fn spelled(&self, operations: &[Operation], pure: &str) -> String {
        let source = |ty: &Type| ty.spelled(operations, pure);
        match self {
            Type::Unit => "unit".into(),
            Type::Bool => "bool".into(),
            Type::Int => "int".into(),
            Type::Float => "float".into(),
            Type::String => "string".into(),
            Type::Exn => "exn".into(),
            // The `_` at the end keeps one name from being the start of another.
            Type::Variable(it) => format!("'{}a{}_", if it.is_weak { "_" } else { "" }, it.number),
            Type::Pair(a, b) => format!("({} * {})", source(a), source(b)),
            Type::Data(container, element) => match (container, &**element) {
                (_, Type::Arrow(_, _, argument)) if container.has_hidden_parameter() => {
                    format!("{} {}", source(argument), container.name())
                }
                _ => format!("{} {}", source(element), container.name()),
            },
            Type::Arrow(a, Effects::PURE, b) => format!("({} -> {}{pure})", source(a), source(b)),
            Type::Arrow(a, effects, b) => {
                format!("({} -> {} ! {})", source(a), source(b), effects.source(operations))
            }
        }
    }
}

/// The paper's σ, with one effect variable at most.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub variables: Vec<TypeVariable>,
    pub effect: Option<Effects>,
    pub ty: Type,
}

impl From<Type> for Scheme {
    fn from(ty: Type) -> Scheme {
        Scheme { variables: Vec::new(), effect: None, ty }
    }
}
