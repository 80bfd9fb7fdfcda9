//! Temporary limbs for one operation, so that short operands allocate only their results.

use crate::base::error::Error;
use crate::limbs::zero_filled;
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::zeroed;
use crate::runtime::workspace::Purpose;
use core::mem::MaybeUninit;

/// The most limbs that come from the stack. They fit one page with the rest of a frame.
const STACK_LIMBS: usize = 400;
/// Longer temporaries are not kept, since allocating them costs little beside the arithmetic on them.
const KEPT_LIMBS: usize = 1 << 18;

/// Lends `work` the multiplier, and `len` limbs whose contents mean nothing.
#[inline]
pub fn with_temporary<R>(
    multiplier: &mut Multiplier,
    len: usize,
    work: impl FnOnce(&mut Multiplier, &mut [u64]) -> Result<R, Error>,
) -> Result<R, Error> {
    if len <= STACK_LIMBS {
        work(multiplier, zero_filled(&mut [MaybeUninit::uninit(); STACK_LIMBS][..len]))
    } else if len <= KEPT_LIMBS {
        multiplier.with_buffer(Purpose::Temporaries, len, work)
    } else {
        work(multiplier, &mut zeroed(len)?)
    }
}

/// Lends `work` that many zero limbs, and leaves the workspace's buffer free for what it calls. Only a frame that uses
/// the stack's limbs has them, so `work` may recurse deeply.
#[inline]
pub fn with_zeros<R>(
    len: usize,
    work: impl FnOnce(&mut [u64]) -> Result<R, Error>,
) -> Result<R, Error> {
    #[inline(never)]
    fn on_the_stack<R>(len: usize, work: impl FnOnce(&mut [u64]) -> R) -> R {
        work(zero_filled(&mut [MaybeUninit::uninit(); STACK_LIMBS][..len]))
    }
    if len <= STACK_LIMBS { on_the_stack(len, work) } else { work(&mut zeroed(len)?) }
}
