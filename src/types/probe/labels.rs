//! What the label at the watched place means, and which others could stand there.

use super::{Focus, Probe};
use crate::core::{Label, Type};
use crate::syntax::ast;
use crate::types::Inference;
use crate::types::solver::store::Head;

impl Inference {
    /// Before a function of type `ty` is given `arguments`.
    pub(in crate::types) fn probe_arguments(&mut self, ty: Type, arguments: &[ast::Argument]) {
        self.with_probe(|inference, probe| {
            let labels = || arguments.iter().filter_map(ast::Argument::label);
            for argument in arguments.iter().filter(|argument| !argument.is_pun()) {
                let Some(written) = argument.label().filter(|it| probe.wants(it.span)) else {
                    continue;
                };
                let mut parameters = inference.labelled_parameters(ty);
                let meant =
                    parameters.iter().find(|(label, _)| label.name == written.name).cloned();
                parameters.retain(|(label, _)| {
                    !labels().any(|other| other.name == label.name && other.span != written.span)
                });
                probe.look_at_label(written, meant, parameters);
            }
        });
    }

    /// Once `parameter` is known to be the first of a function of type `ty`.
    pub(in crate::types) fn probe_parameter(&mut self, parameter: &ast::Parameter, ty: Type) {
        self.with_probe(|inference, probe| {
            if let Some(written) = parameter.label.as_deref()
                && !parameter.is_pun()
                && probe.wants(written.span)
            {
                let own = inference.labelled_parameters(ty).into_iter().next();
                probe.look_at_label(written, own, Vec::new());
            }
        });
    }

    /// Each label of the function, with the type of what `~label:` takes.
    fn labelled_parameters(&self, mut ty: Type) -> Vec<(Label, Type)> {
        let mut parameters = Vec::new();
        while let Some((Head::Arrow, parts)) = self.store.compound(ty) {
            parameters.extend(self.store.label(ty).map(|label| {
                let taken = if label.is_optional() { self.contents(parts[0]) } else { parts[0] };
                (label.clone(), taken)
            }));
            ty = parts[2];
        }
        parameters
    }
}

impl Probe {
    fn look_at_label(
        &mut self,
        written: &Label,
        meant: Option<(Label, Type)>,
        other_labels: Vec<(Label, Type)>,
    ) {
        let (label, ty) = meant.unzip();
        self.offer(Focus { label, other_labels, ..Focus::on(written.span, None, ty) });
    }
}
