//! Seeded choices that are the same on every machine.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

const FNV_OFFSET: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
const FNV_PRIME: u128 = 0x0000_0000_0100_0000_0000_0000_0000_013b;

pub(crate) struct Random(Pcg64);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random::from_words(&[&seed.to_string()])
    }

    /// Choices that depend on these words alone. The hash is FNV-1a, because the standard library's hash may change between releases.
    pub fn from_words(words: &[&str]) -> Random {
        // No UTF-8 text holds 0xff, so `ab`, `c` differs from `a`, `bc`.
        let bytes = words.iter().flat_map(|word| word.bytes().chain([0xff]));
        let hash = bytes.fold(FNV_OFFSET, |hash, byte| (hash ^ u128::from(byte)).wrapping_mul(FNV_PRIME));
        Random(Pcg64::new(hash, hash.rotate_left(64)))
    }

    /// A number below `bound`, or 0 if `bound` is 0.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }

    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below((high - low).saturating_add(1))
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<'i, T>(&mut self, items: &'i [T]) -> Option<&'i T> {
        items.get(self.below(items.len()))
    }

    /// None if nothing has any weight.
    pub fn pick_weighted<'i, T>(&mut self, items: &'i [T], weight: impl Fn(&T) -> usize) -> Option<&'i T> {
        let mut left = self.below(items.iter().map(&weight).sum());
        items.iter().find(|item| {
            let is_hit = left < weight(item);
            left = left.saturating_sub(weight(item));
            is_hit
        })
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

/// How many cases a seeded test tries. `DERIVANT_CASES=50` in the environment makes it fifty times the usual number.
#[cfg(test)]
#[expect(clippy::disallowed_methods, reason = "only tests call it")]
pub(crate) fn cases(usual: usize) -> usize {
    usual * std::env::var("DERIVANT_CASES").map_or(1, |factor| factor.parse().expect("DERIVANT_CASES is a number"))
}

/// A seed for each case.
#[cfg(test)]
pub(crate) fn seeds(usual: usize) -> std::ops::Range<u64> {
    0..cases(usual) as u64
}
