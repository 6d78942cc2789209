//! Uses of the stdlib that are written out as calls of a module's other definitions.

use crate::core::{Expr, Provenance, Type, Variable, VariableInfo};
use crate::source::Span;
use crate::stdlib::Module;
use crate::types::report::unbound;
use crate::types::{Fallible, Inference};

impl Inference {
    /// Applies the helper `name`, which the module of `member` defines before it, and so no
    /// program can hide. The applications must perform nothing.
    pub fn call_stdlib_helper(
        &mut self,
        member: Variable,
        name: &str,
        arguments: impl IntoIterator<Item = (Expr, Type)>,
        span: Span,
    ) -> Fallible<(Expr, Type)> {
        let helper = self.stdlib_helper(member, name, span)?;
        self.apply_quietly(helper, arguments, span)
    }

    /// A use of that helper.
    pub fn stdlib_helper(
        &mut self,
        member: Variable,
        name: &str,
        span: Span,
    ) -> Fallible<(Expr, Type)> {
        let is_wanted = |info: &VariableInfo| info.is_predefined() && info.name == name;
        let helper = (0..member.0).rev().map(Variable).find(|&it| is_wanted(&self.variables[it]));
        // If only part of the stdlib is loaded, the program is then checked again with all of it.
        let helper = helper.ok_or_else(|| unbound::unknown("value", name).label(span, ""))?;
        Ok(self.use_variable(helper, span))
    }

    /// A use of a top-level name of the stdlib, whatever hides it. As above, it may not be loaded.
    pub fn stdlib_value(
        &mut self,
        provenance: Provenance,
        name: &str,
        span: Span,
    ) -> Fallible<(Expr, Type)> {
        let is_wanted = |info: &VariableInfo| info.provenance == provenance && info.name == name;
        let found = self.variables.indices().find(|&it| is_wanted(&self.variables[it]));
        let found = found.ok_or_else(|| unbound::unknown("value", name).label(span, ""))?;
        Ok(self.use_variable(found, span))
    }

    /// Applies a function whose applications perform nothing.
    pub fn apply_quietly(
        &mut self,
        (mut term, mut ty): (Expr, Type),
        arguments: impl IntoIterator<Item = (Expr, Type)>,
        span: Span,
    ) -> Fallible<(Expr, Type)> {
        for (argument, argument_type) in arguments {
            let [parameter, effect, result] = self.expect_arrow(span, ty)?;
            self.expect(span, argument_type, parameter)?;
            term = Expr::Apply { function: Box::new(term), argument: Box::new(argument), effect };
            ty = result;
        }
        Ok((term, ty))
    }

    /// Whether it is one of the stdlib's functions that open a file for another function.
    pub fn opens_file(&self, variable: Variable) -> bool {
        let info = &self.variables[variable];
        matches!(info.stdlib_module(), Some(Module::InChannel | Module::OutChannel))
            && matches!(info.name.as_str(), "with_open_text" | "with_open_bin")
    }

    /// A primitive fails at the position where it is named, and the stdlib's text has none. So
    /// `with_open_text` becomes `with_opened open_text`, which names the primitive at `span`.
    pub fn use_file_opener(&mut self, opener: Variable, span: Span) -> Fallible<(Expr, Type)> {
        self.usage.file_openers.insert(span);
        let open_file = self.call_stdlib_helper(opener, "open_text", [], span)?;
        self.call_stdlib_helper(opener, "with_opened", [open_file], span)
    }
}
