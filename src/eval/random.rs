//! `Random`: the generator L64X128 of Steele and Vigna's LXM family, seeded and drawn from as in
//! OCaml 5, so that one seed gives one sequence in every back end.

use super::number::MAX_INT;

pub const LARGEST_30_BITS: i64 = (1 << 30) - 1;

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
        let shifting = [low.max(1), if high == 0 { 2 } else { high }];
        Generator { increment: increment | 1, linear, shifting }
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
    pub fn below(&mut self, bound: i64) -> i64 {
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
