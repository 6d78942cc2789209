//! Functions that reach their calls through data, so that the optimiser cannot tell which they are.

use super::scope::Scope;
use super::types::{Effects, Type};
use super::{Feature, Generator};
use crate::random::tree::{Node, form};

/// Each gives back the function in its hole.
const IMMUTABLE_HIDING: [&str; 4] = [
    // A function of its class is called outside every handler, which keeps the frames.
    "(let spare _ = assert false in if Sys.opaque_identity false then List.hd [spare] ();\nList.hd [$; spare])",
    "(match List.rev [$] with task :: _ -> task | [] -> assert false)",
    "(snd (List.nth [(0, $)] 0))",
    "(match Sys.opaque_identity (Some $) with Some task -> task | None -> assert false)",
];

/// These make the function's type weak.
const MUTABLE_HIDING: [&str; 4] = [
    "(Array.make 2 $).(1)",
    "(Sys.opaque_identity (ref $)).contents",
    "(let tasks = Queue.create () in Queue.add $ tasks; Queue.take tasks)",
    "(let tasks = Hashtbl.create 1 in Hashtbl.add tasks 0 $; Hashtbl.find tasks 0)",
];

impl Generator {
    pub(super) fn hidden_call(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let is_generic = at.effects.has_variables() || !at.type_variables.is_empty();
        let hiding = match is_generic || self.chance(50) {
            true => self.one_of(IMMUTABLE_HIDING),
            false => self.one_of(MUTABLE_HIDING),
        };
        let inside = at.sized(at.size.saturating_sub(1)).delayed(at.effects);
        let body = match self.chance(50) {
            true => self.handled_body(&inside, goal)?,
            false => self.effectful(&inside, goal)?,
        };
        let (parameters, arguments) = self.one_of([("()", "()"), ("_ ()", "0 ()")]);
        let function =
            form(format!("(fun {parameters} ->\n$)"), [self.judged(&inside, goal, body)]);
        Some(form(format!("({hiding} {arguments})"), [function]).with(Feature::HiddenCall))
    }

    /// A list of tasks, which one handler starts and whose resumptions take turns.
    pub(super) fn scheduler(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        if at.size < 6 || at.effects.has_variables() {
            return None;
        }
        let operation = self.pick(&self.declared.operations())?;
        let nearest = Effects::only(operation);
        let effects = self.inside_handler(at.effects, nearest);
        let inside = Scope { nearest, ..at.share(3).delayed(effects) };
        let first = self.handled_body(&inside, &Type::Unit)?;
        let second = self.effectful(&inside, &Type::Unit)?;
        let (head, clause) = self.enter_clause(&at.share(8), &Type::Unit, operation);
        let resumed = self.resume(&clause.delayed(at.effects))?.of_kind(Default::default());
        let [tasks, queue, start, drain] =
            ["tasks", "queue", "start", "drain"].map(|stem| self.name(stem));
        let keyword = self.operations[operation].keyword();
        let again = if self.chance(20) { "print_string \"+\"; next (); " } else { "" };
        let text = format!(
            "(let {tasks} = [(fun () -> $);\n(fun () -> $)] in\n\
             let {queue} = ref [] in\n\
             let {start} task = ({keyword} task () with{head}{queue} := !{queue} @ [fun () -> $]) in\n\
             let rec {drain} () = match !{queue} with [] -> ()\n\
             | next :: later -> {queue} := later; {again}next (); {drain} () in\n\
             List.iter {start} {tasks}; {drain} ();\n$)"
        );
        let term = form(text, [first, second, resumed, self.term(&at.share(4), goal)?]);
        Some(
            term.with(Feature::Scheduler)
                .with(Feature::StoredResumption)
                .with(Feature::EscapingResume),
        )
    }
}
