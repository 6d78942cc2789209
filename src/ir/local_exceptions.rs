//! The argument of a `let exception` may mention type variables of the code around it. OCaml allows
//! no variable there, so it gets one fixed type for them all, and what goes in or out is cast.

use crate::core::{
    Constructor, Declarations, OperationSet, Pattern, Template, Type, TypeNode, Types,
};

/// Stands for every type that is still a variable.
const UNKNOWN: usize = 0;

/// Writes into each argument whatever inference has found its outer variables to be.
pub fn spell_out_arguments(declarations: &mut Declarations, types: &Types) {
    for (&exception, info) in declarations.exceptions.iter().filter(|(_, info)| info.is_local) {
        let constructor = &mut declarations.constructors[exception];
        if let Some(argument) = &mut constructor.argument {
            constructor.boxes_tuple |= matches!(argument, Template::Parameter(_));
            let own = declarations.types[constructor.owner].parameters.len();
            *argument = substitute(argument, &|index| match index.checked_sub(own) {
                Some(outer) => as_template(info.outer_types[outer], types),
                None => Template::Parameter(UNKNOWN),
            });
        }
    }
}

pub fn needs_cast(constructor: Constructor, declarations: &Declarations) -> bool {
    let argument = &declarations.constructors[constructor].argument;
    declarations.exceptions.get(&constructor).is_some_and(|info| info.is_local)
        && argument.as_ref().is_some_and(|argument| argument.mentions(UNKNOWN))
}

pub fn has_cast_part(pattern: &Pattern, declarations: &Declarations) -> bool {
    let mut found = false;
    pattern.walk(&mut |part| {
        found |= matches!(part, Pattern::Construct(it, _) if needs_cast(*it, declarations));
    });
    found
}

fn substitute(template: &Template, outer: &impl Fn(usize) -> Template) -> Template {
    let all = |parts: &[Template]| parts.iter().map(|part| substitute(part, outer)).collect();
    match template {
        Template::Parameter(index) => outer(*index),
        Template::Named(name, arguments) => Template::Named(*name, all(arguments)),
        Template::Tuple(parts) => Template::Tuple(all(parts)),
        Template::Arrow { parameter, result, .. } => {
            arrow(substitute(parameter, outer), substitute(result, outer))
        }
        Template::Effects { .. } => no_effects(),
    }
}

fn as_template(ty: Type, types: &Types) -> Template {
    let convert = |part: &Type| as_template(*part, types);
    match &types[ty] {
        TypeNode::Variable(_) => Template::Parameter(UNKNOWN),
        TypeNode::Named(name, parts) => Template::Named(*name, parts.iter().map(convert).collect()),
        TypeNode::Tuple(parts) => Template::Tuple(parts.iter().map(convert).collect()),
        TypeNode::Arrow { parameter, result, .. } => arrow(convert(parameter), convert(result)),
        TypeNode::Effect(_) => no_effects(),
    }
}

fn arrow(parameter: Template, result: Template) -> Template {
    let [parameter, effect, result] = [parameter, no_effects(), result].map(Box::new);
    Template::Arrow { label: None, parameter, effect, result }
}

/// OCaml's types have none.
fn no_effects() -> Template {
    Template::effects(OperationSet::default())
}
