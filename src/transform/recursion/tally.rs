//! For tests: a count of what the recursion really runs on this thread. A result cannot show that,
//! since a DFT that never recursed would give the same one.

use core::cell::RefCell;

#[derive(Debug, Default, PartialEq)]
pub struct Tally {
    /// The limbs of data that the top level has transformed.
    pub top_level_limbs: usize,
    /// The most levels that were running above a base case.
    pub levels: u32,
    /// The levels that are running now.
    running: u32,
}

std::thread_local!(static TALLY: RefCell<Tally> = Default::default());

/// Runs `work`, and returns the tally of what it ran.
pub fn of(work: impl FnOnce()) -> Tally {
    TALLY.take();
    work();
    TALLY.take()
}

/// One run of a level of the recursion, for as long as it lives.
pub struct Running;

impl Running {
    /// Records that a level starts on `limbs` limbs of data.
    pub fn level(limbs: usize) -> Self {
        TALLY.with_borrow_mut(|tally| {
            if tally.running == 0 {
                tally.top_level_limbs += limbs;
            }
            tally.running += 1;
        });
        Self
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        TALLY.with_borrow_mut(|tally| tally.running -= 1);
    }
}

/// Records that a base case runs, below the levels that are running now.
pub fn base_case() {
    TALLY.with_borrow_mut(|tally| tally.levels = tally.levels.max(tally.running));
}
