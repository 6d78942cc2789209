//! Mutable state, loops, resumptions that are kept for later, and primitives that can fail.

use super::scope::{Scope, Variable};
use super::types::{Container, Effects, Type};
use super::{Feature, Generator};
use crate::random::tree::{Node, atom, form};

impl Generator {
    /// A reference that is written and then read. An empty one has only weakness to fix its type.
    pub(super) fn new_cell(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (name, stored) = (self.name("cell"), self.storable_type(at));
        let small = at.share(6);
        if self.chance(50) {
            let ty = Container::Ref.of(&stored);
            let parts = [self.term(&small, &stored)?, self.term(&at.bind(&name, &ty), goal)?];
            return Some(form(format!("(let {name} = ref $ in\n$)"), parts));
        }
        let ty = Container::Ref.of(&Container::Option.of(&stored));
        let inner = at.most().bind(&name, &ty);
        let value = self.term(&small, &stored)?;
        let parts = [value, self.observe(&inner, (atom(&name), ty)), self.term(&inner, goal)?];
        let text = format!("(let {name} = ref None in\n{name} := Some $; $;\n$)");
        Some(form(text, parts).with(Feature::Assignment))
    }

    /// A recursion that branches, and hands a reference's contents down. Some branches write it first.
    pub(super) fn cell_under_recursion(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let [cell, walk, depth, here] = ["cell", "walk", "n", "here"].map(|it| self.name(it));
        let inner = at.share(6).bind(&here, &Type::Int).delayed(at.effects);
        let again = self
            .one_of(["", "@ := # * 2; ", "(if # > 3 then @ := 0); "])
            .replace('@', &cell)
            .replace('#', &here);
        let text = format!(
            "(let {cell} = ref 1 in\nlet rec {walk} {depth} =\nlet {here} = !{cell} in print_int {here};\n\
             if {depth} > 0 then ({cell} := {here} + $; {walk} ({depth} - 1); {again}{walk} ({depth} - 1)) in\n\
             {walk} 2;\n$)"
        );
        let parts = [self.term(&inner, &Type::Int)?, self.term(&at.share(2), goal)?];
        Some(form(text, parts).with(Feature::Assignment))
    }

    /// A loop that indexes by its counter, and now and then runs past an end.
    pub(super) fn loop_over_array(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let [items, index] = ["items", "i"].map(|it| self.name(it));
        let range = if self.chance(90) {
            self.one_of(["1 to 2", "2 downto 1"])
        } else {
            self.one_of(["0 to 2", "1 to 3", "3 downto 1"])
        };
        let text = format!(
            "(let {items} = Array.make 4 1 in\nfor {index} = {range} do\n\
             {items}.({index}) <- {items}.({index} - 1) + $; print_int {items}.({index} + 1) done;\n$)"
        );
        let step = self.term(&at.share(6).bind(&index, &Type::Int), &Type::Int)?;
        Some(form(text, [step, self.term(&at.share(2), goal)?]).with(Feature::Assignment))
    }

    pub(super) fn assignment(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let is_place = |it: &Variable| matches!(it.scheme.ty, Type::Data(container, _) if container.is_mutable());
        let places: Vec<_> = at.variables.iter().filter(|it| is_place(it)).collect();
        let Variable { spelling: name, scheme } = &**self.pick_recent(&places)?;
        let Type::Data(container, stored) = &scheme.ty else { return None };
        let text = match container {
            Container::Ref if **stored == Type::Int => format!("{name} := !{name} + $"),
            Container::Ref => format!("{name} := $"),
            Container::Array => format!("(if Array.length {name} > 0 then {name}.(0) <- $)"),
            Container::Slot => {
                format!("(match {name} with Vacant -> () | Slot fields -> fields.filling <- $)")
            }
            Container::Store => format!("Sealed.put {name} $"),
            _ => format!("{name}.held <- $"),
        };
        let parts = [self.term(&at.share(3), stored)?, self.term(&at.most(), goal)?];
        Some(form(format!("({text};\n$)"), parts).with(Feature::Assignment))
    }

    pub(super) fn looping(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (index, turns) = (self.name("i"), self.random.usize(1..=3));
        let half = at.share(2);
        let (text, head, inner) = if self.chance(60) {
            let range = self.one_of(["1 to $ mod 2 + @", "@ downto $ mod 2"]);
            let range = range.replace('@', &turns.to_string());
            let bound = self.term(&at.share(8), &Type::Int)?;
            (
                format!("(for {index} = {range} do\n$ done;\n$)"),
                bound,
                half.bind(&index, &Type::Int),
            )
        } else {
            let test = format!("incr {index}; !{index} <= {turns} && ($ || !{index} = 1)");
            let text = format!("(let {index} = ref 0 in\nwhile {test} do\n$ done;\n$)");
            (text, self.term(&at.share(6), &Type::Bool)?, half.clone())
        };
        let body = self.effectful(&inner, &Type::Unit)?;
        let performs = body.has(Feature::Operation);
        let parts = [head, body, self.term(&half, goal)?];
        Some(form(text, parts).with_if(performs, Feature::OperationInLoop))
    }

    /// A generator that gives a stream, or a scheduler with a queue; and the loop that drains it.
    pub(super) fn stored_resumptions(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        if at.size < 4 {
            return None;
        }
        let operation = self.pick(&self.declared.operations())?;
        let nearest = Effects::only(operation);
        let effects = self.inside_handler(at.effects, nearest);
        let inside = Scope { nearest, ..at.share(2).delayed(effects) };
        let body = self.effectful(&inside, &Type::Unit)?;
        // Nothing here looks at the answer, so it need not be given its true type.
        let (head, clause) = self.enter_clause(&at.share(8), &Type::Unit, operation);
        let resumed = self.resume(&clause.delayed(at.effects))?.of_kind(Default::default());
        let between = self.term(&at.share(8), &Type::Unit)?;
        let [drain, queue] = ["drain", "queue"].map(|stem| self.name(stem));
        let again = if self.chance(20) { "print_string \"+\"; ignore (next ()); " } else { "" };
        let rest = self.term(&at.share(4), goal)?;
        let keyword = self.operations[operation].keyword();
        let term = if at.effects.has_variables() || self.chance(50) {
            let start = match keyword {
                "try" => "match $ with\n|",
                _ => "handle $ with\n| return",
            };
            let text = format!(
                "(let rec {drain} stream = match stream with Done -> ()\n\
                 | More (item, next) -> print_int item; $; {again}{drain} (next ()) in\n\
                 {drain} ({start} _ -> Done{head}More ($, fun () -> $));\n$)"
            );
            form(text, [between, body, self.term(&clause, &Type::Int)?, resumed, rest])
        } else {
            let text = format!(
                "(let {queue} = ref [] in\n\
                 let rec {drain} () = match !{queue} with [] -> ()\n\
                 | next :: later -> {queue} := later; $; {again}next (); {drain} () in\n\
                 ({keyword} $ with{head}{queue} := !{queue} @ [fun () -> $]);\n{drain} ();\n$)"
            );
            form(text, [between, body, resumed, rest])
        };
        Some(term.with(Feature::StoredResumption).with(Feature::EscapingResume))
    }

    /// A failure must come at the same point of the trace, even if the result is not used.
    pub(super) fn partial_primitive(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let text = self.one_of([
            "(12 / $)",
            "(7 mod $)",
            "([| 3; 4 |].($ mod 3 / 2 * 2))",
            "(assert ($ <> 2); 0)",
        ]);
        let partial = form(text, [self.term(&at.share(4), &Type::Int)?]);
        self.consume(&at.most(), goal, (partial.with(Feature::PartialPrimitive), Type::Int))
    }
}
