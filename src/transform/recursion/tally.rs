//! For tests: a count of what the recursion really runs on this thread. A result cannot show that,
//! since a DFT that never recursed would give the same one.

use core::cell::RefCell;

#[derive(Debug, Default, PartialEq)]
pub struct Tally {
    /// The elements that have entered the top level.
    pub top_level_elements: usize,
    /// The points of the base case's DFTs, at each depth: the number of levels that were running above it.
    pub base_cases: [usize; 5],
    /// The levels that are running now.
    running: usize,
}

std::thread_local!(static TALLY: RefCell<Tally> = Default::default());

impl Tally {
    /// The depth of the base cases, if there were any and all had the same.
    pub fn depth(&self) -> Option<u32> {
        let mut depths = (0..).zip(self.base_cases).filter(|&(_, count)| count > 0);
        depths.next().filter(|_| depths.next().is_none()).map(|(depth, _)| depth)
    }
}

/// Runs `work`, and returns the tally of what it ran.
pub fn of(work: impl FnOnce()) -> Tally {
    TALLY.take();
    work();
    TALLY.take()
}

/// Records that `elements` elements enter a level.
pub fn enter(elements: usize) {
    TALLY.with_borrow_mut(|tally| {
        if tally.running == 0 {
            tally.top_level_elements += elements;
        }
    });
}

/// One batch of a level's short DFTs, for as long as it lives.
pub struct Running;

impl Running {
    pub fn level() -> Self {
        TALLY.with_borrow_mut(|tally| tally.running += 1);
        Self
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        TALLY.with_borrow_mut(|tally| tally.running -= 1);
    }
}

/// Records that the base case transforms `count` points, below the levels that are running now.
pub fn base_case(count: usize) {
    TALLY.with_borrow_mut(|tally| tally.base_cases[tally.running] += count);
}
