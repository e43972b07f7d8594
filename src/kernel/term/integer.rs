//! Unbounded integers, with a fast path for those that fit a machine word.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Term, Terms, heads};
use crate::base::limits::Limit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Rounds toward zero, and is undefined for a divisor of zero.
    Divide,
    Remainder,
}

impl Terms<'_> {
    pub fn integer(&mut self, value: i64) -> Term {
        let sorts = if value < 0 { self.signature.negative_sorts } else { self.signature.natural_sorts };
        self.leaf(heads::INTEGER, &[Term(value as u32), Term((value >> 32) as u32)], sorts, 0)
    }

    /// The integer with these decimal digits, unless there are more than the limit allows.
    pub fn integer_from_digits(&mut self, digits: &str, is_negative: bool) -> Option<Term> {
        if digits.len() > self.limits.digits {
            return None;
        }
        if let Ok(small) = digits.parse::<i64>() {
            return Some(self.integer(if is_negative { -small } else { small }));
        }
        let value: BigInt = digits.parse().ok()?;
        Some(self.big_integer(if is_negative { -value } else { value }))
    }

    pub fn is_integer(&self, term: Term) -> bool {
        matches!(self.head(term), heads::INTEGER | heads::BIG_INTEGER)
    }

    #[inline]
    pub fn small_integer(&self, term: Term) -> Option<i64> {
        (self.head(term) == heads::INTEGER)
            .then(|| (u64::from(self.payload(term, 1)) << 32 | u64::from(self.payload(term, 0))) as i64)
    }

    pub fn any_integer(&self, term: Term) -> Option<BigInt> {
        match self.head(term) {
            heads::BIG_INTEGER => Some(self.big_integers[self.payload(term, 0) as usize].clone()),
            _ => self.small_integer(term).map(BigInt::from),
        }
    }

    pub fn compare(&self, left: Term, right: Term) -> Option<Ordering> {
        match (self.small_integer(left), self.small_integer(right)) {
            (Some(left), Some(right)) => Some(left.cmp(&right)),
            _ => Some(self.any_integer(left)?.cmp(&self.any_integer(right)?)),
        }
    }

    pub fn calculate(&mut self, operation: Arithmetic, left: Term, right: Term) -> Option<Term> {
        let small = self.small_integer(left).zip(self.small_integer(right)).and_then(|(a, b)| match operation {
            Arithmetic::Add => a.checked_add(b),
            Arithmetic::Subtract => a.checked_sub(b),
            Arithmetic::Multiply => a.checked_mul(b),
            Arithmetic::Divide => a.checked_div(b),
            Arithmetic::Remainder => a.checked_rem(b),
        });
        if let Some(value) = small {
            return Some(self.integer(value));
        }
        let (a, b) = (self.any_integer(left)?, self.any_integer(right)?);
        let value = match operation {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a * b,
            _ if b.is_zero() => return None,
            Arithmetic::Divide => a / b,
            Arithmetic::Remainder => a % b,
        };
        self.spend(value.bits() as usize / 16);
        let least_digits = (value.bits().saturating_sub(1) as f64 * std::f64::consts::LOG10_2) as usize + 1;
        let limit = self.limits.digits;
        if least_digits > limit || (least_digits == limit && value.magnitude().to_string().len() > limit) {
            self.exceed(Limit::Digits);
            return None;
        }
        Some(self.big_integer(value))
    }

    pub(super) fn big_integer(&mut self, value: BigInt) -> Term {
        if let Some(small) = value.to_i64() {
            return self.integer(small);
        }
        let sorts = if value.is_negative() { self.signature.negative_sorts } else { self.signature.natural_sorts };
        let number = *self.big_numbers.entry(value).or_insert_with_key(|value| {
            self.big_integers.push(value.clone());
            self.big_integers.len() as u32 - 1
        });
        self.leaf(heads::BIG_INTEGER, &[Term(number)], sorts, 0)
    }
}
