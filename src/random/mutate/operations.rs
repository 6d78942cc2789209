//! Near misses of the marks, and of the rules for parameterised operations.

use super::{Mutator, OTHER_TERMS};
use crate::random::generate::{Feature, Type};
use crate::random::tree::{Kind, Node, Path, atom, form};

impl Mutator {
    /// Gives a signature any mark, or none.
    pub fn change_mark(&mut self) -> Option<Node> {
        let path = self.place(|_, node| matches!(node.kind, Kind::PolymorphicDeclaration))?;
        let mark = self.random.choice([unmarked, covariant, weak])?;
        let old = self.program.at(&path);
        let text = Some(mark(&old.text)).filter(|text| *text != old.text)?;
        Some(self.program.replacing(&path, atom(text).of_kind(old.kind.clone())))
    }

    pub fn interfere_under_plus(&mut self) -> Option<Node> {
        self.interfere(covariant)
    }

    pub fn interfere_under_weak_mark(&mut self) -> Option<Node> {
        self.interfere(weak)
    }

    /// Breaks the discipline in a clause, and marks its operation so that nothing is renamed.
    fn interfere(&mut self, mark: fn(&str) -> String) -> Option<Node> {
        let (place, program) = self.with_look_alike()?;
        let around = (0..place.len()).map(|length| program.at(&place[..length]));
        let handled: Vec<_> = around
            .filter_map(|node| {
                node.text.strip_prefix("\n| ")?.split(' ').next()?.rsplit('.').next()
            })
            .map(|name| format!(" {name} : "))
            .collect();
        let mut marked = program.clone();
        for path in &self.paths {
            if let old @ Node { kind: Kind::PolymorphicDeclaration, text, .. } =
                self.program.at(path)
                && handled.iter().any(|name| text.contains(name))
            {
                marked = marked.replacing(path, atom(mark(text)).of_kind(old.kind.clone()));
            }
        }
        Some(marked)
    }

    /// A term that performs a parameterised operation.
    fn performance(&mut self) -> Option<Path> {
        self.performance_within(&[])
    }

    fn performance_within(&mut self, around: &[usize]) -> Option<Path> {
        self.place(|path, node| {
            path.starts_with(around)
                && node.features.contains(&Feature::ParameterisedOperation)
                && node.text.starts_with("(#")
                && node.judgement().is_some()
        })
    }

    /// Runs `first` before the term at `path`, or else before a term that performs nothing.
    fn preceding(&mut self, path: &Path, first: Node) -> Option<Node> {
        let old = self.program.at(path);
        let then = if self.random.bool() { old.clone() } else { atom(&old.judgement()?.simplest) };
        let both = form("(ignore $; $)", [first, then]).of_kind(old.kind.clone());
        Some(self.program.replacing(path, both))
    }

    fn performing_with(&mut self, path: &Path, argument: Node) -> Option<Node> {
        let changed = self.program.at(path).replacing(&[0], argument);
        self.preceding(path, changed)
    }

    /// Gives an operation an argument of another type than its handler, or its other uses, have.
    pub fn change_argument(&mut self) -> Option<Node> {
        let path = self.performance()?;
        let other = atom(self.random.choice(OTHER_TERMS)?);
        self.performing_with(&path, other)
    }

    /// Gives an operation a value whose type is a variable, which may then leave its scope.
    pub fn leak_through_argument(&mut self) -> Option<Node> {
        let path = self.performance()?;
        let around = &path[..path.len().saturating_sub(self.random.usize(2..10))];
        let source =
            self.place(|path, node| path.starts_with(around) && has_variable_type(node))?;
        let leaked = atom(&self.program.at(&source).judgement()?.simplest);
        self.performing_with(&path, leaked)
    }

    /// Takes an operation's result for an integer.
    pub fn misuse_result(&mut self) -> Option<Node> {
        let path = self.performance()?;
        self.misusing(&path)
    }

    /// The same, where only the type of a function tells what the handler gives.
    pub fn misuse_result_under_function(&mut self) -> Option<Node> {
        let mut uses = self.place(|_, node| node.features.contains(&Feature::GenericHandler))?;
        uses.push(1);
        let path = self.performance_within(&uses)?;
        self.misusing(&path)
    }

    fn misusing(&mut self, path: &Path) -> Option<Node> {
        self.preceding(path, form("(print_int $)", [self.program.at(path).clone()]))
    }

    /// Binds an operation's result, and uses it at two types.
    pub fn share_result(&mut self) -> Option<Node> {
        let path = self.performance()?;
        Some(Mutator::wrap(&self.program, &path, "(let both = $ in print_int both; both)"))
    }

    /// Stores an operation in a closure, and performs it under a later handler, which may be at
    /// another instance of a polymorphic function.
    pub fn replay_operation(&mut self) -> Option<Node> {
        let outer = self.place(|_, node| node.features.contains(&Feature::HandlerAtGeneric))?;
        let inner = self.performance_within(&outer)?;
        let replay = "(let now () = $ in\n\
                      match !memory with Some old -> old () | None -> memory := Some now; now ())";
        let program = Mutator::wrap(&self.program, &inner, replay);
        Some(Mutator::wrap(&program, &outer, "(let memory = ref None in\n$)"))
    }

    /// Makes a clause for a parameterised operation keep a value whose type is a variable.
    pub fn remember_in_clause(&mut self) -> Option<Node> {
        let mut body = self.place(|_, node| {
            let gives_function = || node.parts[0].judgement().is_some_and(|it| it.ty.has_arrow());
            node.features.contains(&Feature::ParameterisedClause)
                && gives_function()
                && node.paths().iter().any(|path| has_variable_type(node.at(path)))
        })?;
        body.push(0);
        let inner = self.place(|path, node| path.starts_with(&body) && has_variable_type(node))?;
        Some(self.remembering(&inner, &body))
    }
}

fn has_variable_type(node: &Node) -> bool {
    node.judgement().is_some_and(|it| matches!(it.ty, Type::Variable(_)))
}

fn unmarked(declaration: &str) -> String {
    declaration.replace("+'a", "'a").replace("'_a", "'a")
}

fn weak(declaration: &str) -> String {
    unmarked(declaration).replace("'a", "'_a")
}

fn covariant(declaration: &str) -> String {
    let plain = unmarked(declaration);
    let (head, types) = plain.split_at(plain.find('.').unwrap_or(0));
    head.replace("'a", "+'a") + types
}
