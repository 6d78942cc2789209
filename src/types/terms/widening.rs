//! A variable or a field whose function has a closed set, used as one that performs more.
//!
//! It is the same function, so the core that is run does not change. The explicit calculus has no
//! subtyping, and there `f` becomes `fun x -> f x`.

use super::once::name;
use crate::core::{Binding, DataForm, Expr, Lambda, OperationSet, Pattern, Type};
use crate::sabotage::Sabotage;
use crate::source::Origin;
use crate::types::Inference;
use crate::types::solver::store::Head;
use rustc_hash::FxHashMap;

/// The narrow type for each wide one. That was made for one use, so it tells the use from all
/// others, as a span cannot: a functor's body is checked many times.
pub type Widenings = FxHashMap<Type, Type>;

impl Inference {
    /// The term and its type, which is wider if the term is a variable or a field.
    pub fn widen(&mut self, (mut term, narrow): (Expr, Type)) -> (Expr, Type) {
        let may_widen = self.reading.widens && self.structure.origin == Origin::Program;
        let is_named =
            matches!(term, Expr::Variable { .. } | Expr::Data { form: DataForm::Field(_), .. });
        if !may_widen || !is_named {
            return (term, narrow);
        }
        let Some(wide) = self.opened(narrow) else { return (term, narrow) };
        match &mut term {
            Expr::Variable { widened, .. } => *widened = Some(wide),
            Expr::Data { ty, .. } => *ty = wide,
            _ => {}
        }
        self.relied_on.widens = true;
        self.widenings.insert(wide, narrow);
        (term, wide)
    }

    /// `narrow`, with room to grow in each closed set of its arrows, if it has any. The arrows of
    /// its parameters stay as they are. A program-wide set counts as closed, so that such a use adds
    /// nothing to it.
    fn opened(&mut self, narrow: Type) -> Option<Type> {
        let (mut arrows, mut rest) = (Vec::new(), narrow);
        while let Some(parts) = self.arrow_parts(rest) {
            self.store.budget.spend(1);
            arrows.push((rest, parts));
            rest = parts[2];
        }
        let last = arrows.iter().rposition(|(_, parts)| self.store.effect(parts[1]).is_fixed())?;
        let mut wide = arrows[last].1[2];
        for (arrow, mut parts) in arrows.drain(..=last).rev() {
            if self.store.effect(parts[1]).is_fixed() {
                let open = self.store.effect_variable(self.level);
                self.store.effect_mut(open).does_work = true;
                if !Sabotage::WideningForgets.is_on() {
                    self.store.include(parts[1], &OperationSet::default(), open, None);
                }
                parts[1] = open;
            }
            parts[2] = wide;
            wide = self.store.labelled_arrow(self.store.label(arrow).cloned(), parts);
        }
        Some(wide)
    }

    fn arrow_parts(&self, ty: Type) -> Option<[Type; 3]> {
        let (head, parts) = self.store.compound(ty)?;
        (head == Head::Arrow).then(|| [parts[0], parts[1], parts[2]])
    }

    /// Writes out every widening, for the explicit calculus.
    pub fn expand_widenings(&mut self) {
        if self.widenings.is_empty() {
            return;
        }
        let mut items = std::mem::take(&mut self.items);
        for root in items.iter_mut().flat_map(|(_, item)| item.roots_mut()) {
            self.expand_widenings_in(root);
        }
        self.items = items;
    }

    fn expand_widenings_in(&mut self, expr: &mut Expr) {
        expr.for_each_part_mut(|part| self.expand_widenings_in(part));
        let (Expr::Variable { widened: Some(wide), .. }
        | Expr::Data { form: DataForm::Field(_), ty: wide, .. }) = *expr
        else {
            return;
        };
        let Some(&narrow) = self.widenings.get(&wide) else { return };
        if let Expr::Data { ty, .. } = expr {
            *ty = narrow;
        }
        let function = std::mem::replace(expr, Expr::Abandon);
        *expr = self.eta_expanded(function, narrow, wide);
    }

    fn eta_expanded(&mut self, function: Expr, narrow: Type, wide: Type) -> Expr {
        let (Some(from), Some(to)) = (self.arrow_parts(narrow), self.arrow_parts(wide)) else {
            return function;
        };
        if !self.has_grown(narrow, wide) {
            return function;
        }
        if !matches!(function, Expr::Variable { .. }) {
            let variable = self.declare("f".into(), narrow);
            let pattern = Pattern::Variable(variable);
            let binding = Binding { pattern, generics: Vec::new(), ty: narrow, value: function };
            let body = self.eta_expanded(name(variable), narrow, wide);
            return Expr::Let(Box::new(binding), Box::new(body));
        }
        let parameter = self.declare("x".into(), from[0]);
        let (function, argument) = (Box::new(function), Box::new(name(parameter)));
        let call = Expr::Apply { function, argument, effect: from[1] };
        let body = self.eta_expanded(call, from[2], to[2]);
        Expr::Lambda(Box::new(Lambda { parameter: Pattern::Variable(parameter), ty: wide, body }))
    }

    /// Whether some arrow of `wide` may have come to hold more than that of `narrow`.
    fn has_grown(&self, mut narrow: Type, mut wide: Type) -> bool {
        while self.store.resolve(narrow) != self.store.resolve(wide)
            && let (Some(from), Some(to)) = (self.arrow_parts(narrow), self.arrow_parts(wide))
        {
            let (closed, open) = (self.store.effect(from[1]), self.store.effect(to[1]));
            let is_same = self.store.resolve(from[1]) == self.store.resolve(to[1])
                || (closed.limit.is_some()
                    && !open.is_generic
                    && open.subsets.is_empty()
                    && open.members.len() == closed.members.len());
            if !is_same {
                return true;
            }
            (narrow, wide) = (from[2], to[2]);
        }
        false
    }
}
