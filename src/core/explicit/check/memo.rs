//! Judgements that need not be made again. A step leaves most of a term as it was.

use super::operations::Resumption;
use super::{Checker, Judged};
use crate::core::explicit::{Effects, Generic, Term, Ty};
use crate::core::{Constructor, Variable};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A term is remembered only if that is likely to be cheaper than checking it.
const SMALLEST_TERM: usize = 24;
const LONGEST_CONTEXT: usize = 24;

const MOST_JUDGEMENTS: usize = 20_000;

/// One entry of Γ.
#[derive(Clone, PartialEq)]
pub enum Assumption {
    Generic(Generic),
    Variable(Variable, Rc<[Generic]>, Ty),
    /// A local exception, and its outer types.
    Exception(Constructor, Vec<Ty>),
}

/// `context; resumption ⊢ term : ty | effect`
struct Judgement {
    context: Vec<Assumption>,
    resumption: Option<Resumption>,
    /// Kept so that no other term gets its address.
    _term: Term,
    ty: Ty,
    effect: Effects,
}

/// For the states of one item, in order: the store typing may grow, but not change.
#[derive(Default)]
pub struct Memo(FxHashMap<usize, Judgement>);

impl Checker<'_> {
    /// The type that `judge` gives `term`, unless that is known under the very same assumptions.
    pub(super) fn remembering(
        &mut self,
        term: &Term,
        effect: &Effects,
        judge: impl FnOnce(&mut Self) -> Judged<Ty>,
    ) -> Judged<Ty> {
        if term.size < SMALLEST_TERM || self.context.len() > LONGEST_CONTEXT || self.hole.is_some()
        {
            return judge(self);
        }
        if let Some(known) = self.memo.0.get(&term.address())
            && (&known.context, &known.resumption, &known.effect)
                == (&self.context, &self.resumption, effect)
        {
            return Ok(known.ty.clone());
        }
        let ty = judge(self)?;
        if self.memo.0.len() == MOST_JUDGEMENTS {
            self.memo.0.clear();
        }
        let judgement = Judgement {
            context: self.context.clone(),
            resumption: self.resumption.clone(),
            _term: term.clone(),
            ty: ty.clone(),
            effect: effect.clone(),
        };
        self.memo.0.insert(term.address(), judgement);
        Ok(ty)
    }
}
