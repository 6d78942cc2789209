//! Bounds checks in an optimised library, which cannot find a position from the backtrace as
//! `sites` does.
//!
//! A check that is written out slows a tight loop by half. So a loop leaves the checks to OCaml, keeps
//! the position of its latest access in a local variable, and catches the failure:
//!
//! ```text
//! let site = ref "" in
//! try for … do site := "a.rep:3:9"; items.(i) done
//! with Invalid_argument _ as error -> raise (Checked.relocated error ~at:!site)
//! ```

use super::Translator;
use super::failures::{Positions, at};
use super::loop_bounds::unchecked;
use super::sites::is_access;
use crate::core::{Constructor, Primitive, Variable};
use crate::ir::{Operator, Term};
use crate::ocaml::Style;
use crate::ocaml::ast::{Case, Expr, Pattern};

impl Translator<'_> {
    /// Translates any term by `translate`, and does what is needed around it to keep `self.site` true.
    pub(super) fn keeping_site(
        &mut self,
        term: &Term,
        translate: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        match (term, self.site) {
            (Term::While(..) | Term::For(_), None) if self.deserves_site(term) => {
                let [site, error] = ["site", "error"].map(|name| self.fresh(name));
                self.site = Some(site);
                let body = translate(self);
                self.site = None;
                let name = self.declared[Constructor::INVALID_ARGUMENT].clone();
                let failed = Box::new(Pattern::Construct(name, vec![Pattern::Wildcard]));
                let position =
                    Expr::Labelled("at", Box::new(Expr::call("!", [Expr::Variable(site)])));
                let again = Expr::call("Checked.relocated", [Expr::Variable(error), position]);
                // If the case could return, OCaml would keep the loop's variables in memory for it.
                let cases =
                    vec![Case::new(Pattern::Alias(failed, error), Expr::call("raise", [again]))];
                let empty = Expr::call("ref", [Expr::string("")]);
                Expr::bind(Pattern::Variable(site), empty, Expr::Try(Box::new(body), cases))
            }
            (Term::Strict(Operator::Primitive(used), operands), _)
                if is_access(used.primitive) && self.is_in_bounds(operands) =>
            {
                translate(self)
            }
            (Term::Strict(operator, _), Some(site)) if self.may_fail_elsewhere(operator) => {
                match translate(self) {
                    Expr::Apply(function, mut operands) => {
                        let is_named = matches!(*function, Expr::Variable(_) | Expr::Global(_));
                        let callee = is_named.then(|| (*function).clone());
                        operands.splice(..0, (!is_named).then_some(*function));
                        self.with_atoms(operands, |_, mut atoms| {
                            let callee = callee.unwrap_or_else(|| atoms.remove(0));
                            at_site(site, "", callee.apply(atoms))
                        })
                    }
                    other => other,
                }
            }
            _ => translate(self),
        }
    }

    fn deserves_site(&self, whole: &Term) -> bool {
        if self.context.target.style == Style::Direct
            || self.context.positions != Positions::InMessage
        {
            return false;
        }
        let (mut indexes, mut is_plain, mut pending) = (false, true, vec![whole]);
        while let Some(term) = pending.pop() {
            match term {
                Term::Function(_) => {}
                Term::LetRec(_, body) => pending.push(body),
                // These would see the exception before it has its position.
                Term::Handle(..) | Term::OnExit(_) => is_plain = false,
                _ => {
                    indexes |= matches!(term, Term::Strict(Operator::Primitive(used), _)
                        if is_access(used.primitive) && self.position(used.span).is_some());
                    term.for_each_part(|part| pending.push(part));
                }
            }
        }
        indexes && is_plain
    }

    /// Whether it can raise what a failed bounds check does, with no position of its own.
    fn may_fail_elsewhere(&self, operator: &Operator) -> bool {
        match operator {
            Operator::Primitive(used) if used.primitive.is_located() => {
                self.position(used.span).is_none()
            }
            Operator::Primitive(used) => {
                matches!(used.primitive, Primitive::Text(_) | Primitive::Raise)
            }
            _ => matches!(
                operator,
                Operator::Call(..)
                    | Operator::Perform(..)
                    | Operator::ResumeRaising(_)
                    | Operator::PassOn
            ),
        }
    }

    pub(super) fn access_in_library(
        &mut self,
        primitive: Primitive,
        operands: Vec<Expr>,
        position: &str,
    ) -> Expr {
        self.with_atoms(operands, |this, atoms| {
            if let Some(site) = this.site {
                return at_site(site, position, Expr::call(primitive.name(), atoms));
            }
            let (module, unchecked) = unchecked(primitive);
            let length = Expr::call(&format!("{module}.length"), [atoms[0].clone()]);
            let check = Expr::call("Checked.within", [length, atoms[1].clone(), at(position)]);
            let access = Expr::call(&format!("{module}.{unchecked}"), atoms);
            Expr::Sequence(Box::new(check), Box::new(access))
        })
    }
}

fn at_site(site: Variable, position: &str, step: Expr) -> Expr {
    let note = Expr::call(":=", [Expr::Variable(site), Expr::string(position)]);
    Expr::Sequence(Box::new(note), Box::new(step))
}
