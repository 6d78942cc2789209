//! Gives a finished program names that OCaml, the runtime or the back end also use.
//!
//! Each new name is a word that the program does not have yet, so its meaning stays the same.

use super::scope::{Scope, variable};
use super::types::{Type, curried};
use super::{Feature, Generator};
use crate::random::tree::{Kind, Node, form};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Some of the generator's names, and the words that can take their place.
struct Namespace {
    /// Without the number at their end.
    stems: &'static str,
    words: &'static str,
    /// How many of the names are changed.
    percent: usize,
    feature: Feature,
}

const NAMESPACES: [Namespace; 8] = [
    Namespace {
        stems: "prefix",
        words: "~- ~-. ~+ !",
        percent: 100,
        feature: Feature::OwnOperator,
    },
    Namespace {
        stems: "infix f g k run later",
        words: "+ - * / mod = <> < && || := @ ^ |> @@ +. land",
        percent: 50,
        feature: Feature::OwnOperator,
    },
    Namespace {
        stems: "f g k run later x s r v w z n i box action pass",
        words: "raise ignore ref not fst snd compare failwith incr print_string string_of_int \
                val val_ method object new lazy_ constraint inherit virtual \
                k k_2 x x_2 f s part part_2 rest result value state capture error again loop \
                operation operand subject other finish",
        percent: 15,
        feature: Feature::ClashingValue,
    },
    Namespace {
        stems: "tree record cell stream spread boxed first number",
        words: "exn eff continuation list option array ref result unit bool int float string \
                char bytes t method capture",
        percent: 60,
        feature: Feature::ClashingType,
    },
    Namespace {
        stems: "item count held tag",
        words: "contents retc exnc effc frames val method",
        percent: 30,
        feature: Feature::ClashingMember,
    },
    Namespace {
        stems: "Leaf Node Done More Spread Boxed E Op",
        words: "None Some Ok Error Not_found Failure Exit Invalid_argument Stack_overflow \
                Capture Request Dropped At Word Op0",
        percent: 30,
        feature: Feature::ClashingMember,
    },
    Namespace {
        stems: "op",
        words: "raise perform continue val none some ok failure not_found exit invalid_argument \
                division_by_zero stack_overflow capture dropped at leaf",
        percent: 50,
        feature: Feature::ClashingOperation,
    },
    // Not `Array` or `String`, which indexing uses without naming them.
    Namespace {
        stems: "M N A Data File",
        words: "Effect Obj Printexc Sys List Option Queue Hashtbl Buffer Fun \
                Fail Checked Sites Once Frames Slots Snapshot Walked Show",
        percent: 60,
        feature: Feature::ClashingModule,
    },
];

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_'".contains(character)
}

fn is_in_operator(character: char) -> bool {
    "~+-*/=<>&|!:@^.".contains(character)
}

/// Cuts `text` into strings, words, operators, and what lies between. No string has an escape.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let class = |character| (is_in_word(character), is_in_operator(character), character == '"');
    std::iter::from_fn(move || {
        let end = match text.chars().next()? {
            '"' => text[1..].find('"').map(|last| last + 2),
            first => text.find(|it| class(it) != class(first)),
        };
        let token;
        (token, text) = text.split_at(end.unwrap_or(text.len()));
        Some(token)
    })
}

/// Visits the program's text, and the text that shrinking and mutation take from its judgements.
fn for_each_text(node: &mut Node, visit: &mut impl FnMut(&mut String)) {
    visit(&mut node.text);
    match &mut node.kind {
        Kind::Term(judgement) => {
            visit(&mut judgement.simplest);
            judgement.look_alikes.iter_mut().for_each(&mut *visit);
        }
        Kind::File { module } => visit(module),
        _ => {}
    }
    node.parts.iter_mut().for_each(|part| for_each_text(part, visit));
}

impl Generator {
    /// A function that may come to be named as an operator, and a call of it on small operands.
    pub(super) fn operator_like(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (stem, arity) = self.one_of([("prefix", 1), ("infix", 2)]);
        let (name, operand) = (self.name(stem), self.base_type());
        let ty = curried(&vec![operand.clone(); arity], at.effects, &operand);
        let function = self.term(&at.share(4), &ty)?;
        let call = self.use_variable(&at.sized(0), &variable(&name, ty), Some(&operand))?;
        let parts = [function, self.observe(at, call), self.term(&at.most(), goal)?];
        Some(form(format!("(let {name} = $ in $;\n$)"), parts))
    }

    pub(super) fn with_clashing_names(&mut self, mut program: Node) -> Node {
        let mut present = BTreeSet::new();
        for_each_text(&mut program, &mut |text| present.extend(tokens(text).map(str::to_owned)));
        let mut taken = present.clone();
        if self.topics.opens_effect {
            taken.extend(["t", "continuation", "perform", "continue"].map(str::to_owned));
        }
        let mut renaming = FxHashMap::default();
        for Namespace { stems, words, percent, feature } in NAMESPACES {
            let mut words: Vec<_> = words.split(' ').filter(|&it| !taken.contains(it)).collect();
            self.random.shuffle(&mut words);
            for name in &present {
                let stem = name.trim_end_matches(|it: char| it.is_ascii_digit());
                if stems.split(' ').any(|it| it == stem)
                    && !renaming.contains_key(name.as_str())
                    && self.chance(percent)
                    && let Some(word) = words.pop()
                {
                    taken.insert(word.to_owned());
                    let is_operator = feature == Feature::OwnOperator;
                    let new = if is_operator { format!("( {word} )") } else { word.to_owned() };
                    renaming.insert(name.as_str(), new);
                    program = program.with(feature);
                }
            }
        }
        for_each_text(&mut program, &mut |text| {
            let mut renamed = String::new();
            for token in tokens(text) {
                let is_library = ["Choice.", "Threads."].iter().any(|it| renamed.ends_with(it));
                renamed += renaming.get(token).filter(|_| !is_library).map_or(token, |it| it);
            }
            *text = renamed;
        });
        program
    }
}
