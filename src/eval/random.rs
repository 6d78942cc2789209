//! `Random`: the generator L64X128 of Steele and Vigna's LXM family, seeded and drawn from as in
//! OCaml 5, so that one seed gives one sequence in every back end.

use super::number::MAX_INT;
use super::stop::{Outcome, Stop};
use super::value::{Block, Value};
use crate::core::{GeneratorPrimitive, TypeName, Width};

/// What a state starts with, as a string. Its four words follow.
const TEXT_PREFIX: &[u8] = b"lxm1:";

const LARGEST_30_BITS: i64 = (1 << 30) - 1;

const STEP_MULTIPLIER: u64 = 0xd134_2543_de82_ef95;
const MIXING_MULTIPLIER: u64 = 0xdaba_0b6e_b093_22e3;

/// A linear congruential generator beside a xoroshiro one.
pub struct Generator {
    increment: u64,
    linear: u64,
    shifting: [u64; 2],
}

impl Default for Generator {
    fn default() -> Self {
        Generator::seeded([314_159_265])
    }
}

impl Generator {
    pub fn seeded(seed: impl IntoIterator<Item = i64>) -> Generator {
        let bytes: Vec<u8> = seed.into_iter().flat_map(i64::to_le_bytes).collect();
        let [[increment, linear], [low, high]] = [1, 2].map(|half| {
            let digest = u128::from_le_bytes(md5::compute([&bytes[..], &[half]].concat()).0);
            [digest as u64, (digest >> 64) as u64]
        });
        Generator::from_any([increment, linear, low, high])
    }

    pub fn from_array(seed: &Value) -> Generator {
        Generator::seeded(seed.block().fields().iter().map(Value::int))
    }

    pub fn unpredictable() -> Generator {
        Generator::seeded([fastrand::i64(..)])
    }

    /// Mends the words that no generator may have.
    fn from_any([increment, linear, low, high]: [u64; 4]) -> Generator {
        let shifting = [low.max(1), if high == 0 { 2 } else { high }];
        Generator { increment: increment | 1, linear, shifting }
    }

    fn words(&self) -> [u64; 4] {
        [self.increment, self.linear, self.shifting[0], self.shifting[1]]
    }

    /// What a value of `Random.State.t` holds.
    fn of(value: &Value) -> Generator {
        let [increment, linear, low, high] =
            [0, 1, 2, 3].map(|it| value.block().get(it).sized() as u64);
        Generator { increment, linear, shifting: [low, high] }
    }

    fn fields(&self) -> [Value; 4] {
        self.words().map(|word| Value::Sized(Width::Int64, word as i64))
    }

    fn value(&self) -> Value {
        Value::Record(TypeName::RANDOM_STATE, Block::from_iter(self.fields()))
    }

    fn from_text(text: &[u8]) -> Outcome<Generator> {
        match text.strip_prefix(TEXT_PREFIX).map(<[u8]>::as_chunks) {
            Some((&[a, b, c, d], [])) => {
                Ok(Generator::from_any([a, b, c, d].map(u64::from_le_bytes)))
            }
            _ => Err(Stop::failure(
                "Random.State.of_binary_string: expected a format compatible with OCaml 5.3.0",
            )),
        }
    }

    fn split(&mut self) -> Generator {
        Generator::from_any([(); 4].map(|()| self.next()))
    }

    fn bits64(&mut self) -> Value {
        Value::Sized(Width::Int64, self.next() as i64)
    }

    pub fn int(&mut self, bound: i64) -> Outcome<Value> {
        let is_valid = (1..=LARGEST_30_BITS).contains(&bound);
        if is_valid { self.full_int(bound) } else { Err(Stop::invalid_argument("Random.int")) }
    }

    pub fn full_int(&mut self, bound: i64) -> Outcome<Value> {
        if bound > 0 {
            Ok(Value::Int(self.below(bound)))
        } else {
            Err(Stop::invalid_argument("Random.full_int"))
        }
    }

    fn next(&mut self) -> u64 {
        let mix = |bits: u64| (bits ^ bits >> 32).wrapping_mul(MIXING_MULTIPLIER);
        let [low, high] = self.shifting;
        let mixed = mix(mix(self.linear.wrapping_add(low)));
        self.linear = self.linear.wrapping_mul(STEP_MULTIPLIER).wrapping_add(self.increment);
        let both = low ^ high;
        self.shifting = [low.rotate_left(24) ^ both ^ both << 16, both.rotate_left(37)];
        mixed ^ mixed >> 32
    }

    pub fn bits(&mut self) -> i64 {
        self.next() as i64 & LARGEST_30_BITS
    }

    pub fn bool(&mut self) -> bool {
        self.next() >> 63 == 1
    }

    /// `bound` is positive. A draw from the last, incomplete run of `bound` numbers is thrown away.
    fn below(&mut self, bound: i64) -> i64 {
        let masks = [LARGEST_30_BITS, i32::MAX.into()];
        let mask = masks.into_iter().find(|&mask| bound <= mask).unwrap_or(MAX_INT);
        loop {
            let drawn = self.next() as i64 & mask;
            if drawn - drawn % bound + bound <= mask + 1 {
                return drawn % bound;
            }
        }
    }

    /// Above 0 and below 1.
    pub fn fraction(&mut self) -> f64 {
        loop {
            if let steps @ 1.. = self.next() >> 11 {
                return steps as f64 / (1_u64 << 53) as f64;
            }
        }
    }
}

/// `default` is the generator that every program has.
pub fn apply(
    primitive: GeneratorPrimitive,
    operands: &[Value],
    default: &mut Generator,
) -> Outcome<Value> {
    use GeneratorPrimitive::*;
    let given = || Generator::of(&operands[0]);
    let draw = |action: &dyn Fn(&mut Generator) -> Outcome<Value>| {
        let mut generator = given();
        let drawn = action(&mut generator);
        operands[0].block().fields_mut().swap_with_slice(&mut generator.fields());
        drawn
    };
    Ok(match primitive {
        Make => Generator::from_array(&operands[0]).value(),
        MakeUnpredictable => Generator::unpredictable().value(),
        Duplicate => given().value(),
        Split => draw(&|it| Ok(it.split().value()))?,
        Bits => draw(&|it| Ok(Value::Int(it.bits())))?,
        Bits64 => draw(&|it| Ok(it.bits64()))?,
        Int => draw(&|it| it.int(operands[1].int()))?,
        FullInt => draw(&|it| it.full_int(operands[1].int()))?,
        Float => draw(&|it| Ok(Value::Float(it.fraction() * operands[1].float())))?,
        Bool => draw(&|it| Ok(Value::Bool(it.bool())))?,
        ToText => {
            [TEXT_PREFIX, given().words().map(u64::to_le_bytes).as_flattened()].concat().into()
        }
        OfText => Generator::from_text(operands[0].bytes())?.value(),
        GetDefault => default.value(),
        SetDefault => {
            *default = given();
            Value::Unit
        }
        SplitDefault => default.split().value(),
        DefaultBits64 => default.bits64(),
    })
}
