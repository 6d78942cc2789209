//! E_Eval: a term, held as an evaluation context and the part that is in its hole.

use super::Stepped;
use super::store::Store;
use crate::core::Variable;
use crate::core::explicit::{Explicit, Form, Generic, Polymorphic, Term};
use crate::eval::world::World;
use crate::source::Sources;
use rustc_hash::FxHashMap;

/// A term whose part at `index` is being evaluated.
pub struct Frame {
    pub term: Term,
    pub index: usize,
}

impl Frame {
    pub fn around(&self, part: Term) -> Term {
        self.term.with_part(self.index, part)
    }

    pub fn generics(&self) -> &[Generic] {
        if let Form::Let(binder) = &self.term.form { &binder.generics } else { &[] }
    }

    fn size(&self) -> usize {
        self.term.size - self.term.parts[self.index].size
    }
}

pub struct Machine<'a, 'host> {
    pub explicit: &'a Explicit,
    pub sources: &'a Sources,
    pub world: World<'host>,
    pub store: Store,
    /// The values of the top-level names that have been defined or needed.
    pub globals: FxHashMap<Variable, Polymorphic>,
    /// The index of the item that is running.
    pub item: usize,
    pub focus: Term,
    /// The type variables that are bound around the focus.
    pub generics: Vec<Generic>,
    /// Outermost first.
    pub frames: Vec<Frame>,
    size_of_frames: usize,
}

impl<'a, 'host> Machine<'a, 'host> {
    pub fn new(explicit: &'a Explicit, sources: &'a Sources, world: World<'host>) -> Self {
        Machine {
            explicit,
            sources,
            world,
            store: Store::default(),
            globals: FxHashMap::default(),
            item: 0,
            focus: Term::new(Form::Hole, Vec::new(), None),
            generics: Vec::new(),
            frames: Vec::new(),
            size_of_frames: 0,
        }
    }

    pub fn start(&mut self, item: usize, term: &Term) {
        self.generics = self.explicit.item(item).binder.generics.clone();
        (self.item, self.focus) = (item, term.clone());
    }

    /// The whole term.
    pub fn term(&self) -> Term {
        self.frames.iter().rfold(self.focus.clone(), |inner, frame| frame.around(inner))
    }

    pub fn size(&self) -> usize {
        self.size_of_frames.saturating_add(self.focus.size)
    }

    pub fn pop_frame(&mut self) -> Option<Frame> {
        let frame = self.frames.pop()?;
        self.size_of_frames -= frame.size();
        self.generics.truncate(self.generics.len() - frame.generics().len());
        Some(frame)
    }

    /// Moves the focus to where the next rule applies. False if the whole term is a value.
    pub fn find_redex(&mut self) -> bool {
        loop {
            if self.focus.is_value {
                let Some(frame) = self.pop_frame() else { return false };
                self.focus = frame.around(self.focus.clone());
            } else if let Some(index) = self.focus.part_to_evaluate() {
                let mut frame = Frame { term: self.focus.clone(), index };
                // Its variables are about to be free in values, which substitution moves around.
                if !frame.generics().is_empty() {
                    frame.term = self.explicit.substituter.rename_generics(&frame.term);
                }
                self.focus = frame.term.parts[index].clone();
                self.generics.extend_from_slice(frame.generics());
                self.size_of_frames += frame.size();
                self.frames.push(frame);
            } else {
                return true;
            }
        }
    }

    /// Reduces the redex, and gives the rule's name.
    pub fn step(&mut self) -> Stepped<&'static str> {
        let redex = self.focus.clone();
        let (rule, reduct) = match redex.form {
            Form::Capture(..) => self.pass_frame(&redex)?,
            Form::Unwind(unwinding, _) => self.unwind(unwinding, &redex)?,
            _ => self.reduce(&redex)?,
        };
        self.focus = reduct;
        Ok(rule)
    }

    /// Whether the next step is one of the library's own.
    pub fn is_in_stdlib(&self) -> bool {
        let redex = match (&self.focus.form, self.frames.last()) {
            (Form::Capture(..), Some(frame)) => return frame.term.home.is_some(),
            (&Form::Unwind(unwinding, _), _) => match self.frame_that_notices(unwinding) {
                Some(index) => return self.frames[index].term.home.is_some(),
                None => &self.focus,
            },
            _ => &self.focus,
        };
        let (function, _) = redex.call();
        let enters_stdlib = match function.form {
            Form::Global { variable, .. } => {
                !self.explicit.is_own_function(function)
                    && self.explicit.primitive(variable).is_none()
            }
            Form::Lambda(..) | Form::Recursive(..) => !self.explicit.is_own_function(function),
            _ => false,
        };
        enters_stdlib || self.explicit.is_inside_stdlib(redex)
    }
}
