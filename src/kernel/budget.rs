//! What one command may spend. Work is counted in steps and memory in bytes of our own structures,
//! so a verdict does not depend on the machine.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

/// The most that one command may spend.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub steps: u64,
    pub bytes: u64,
    /// Once it is set, the work limit counts as reached.
    pub interrupt: Option<&'static AtomicBool>,
}

impl Limits {
    /// Handles are 32 bits wide and name more than 8 bytes each, so none overflows below this.
    pub const MOST_BYTES: u64 = 32 << 30;
    pub const DEFAULT: Limits = Limits { steps: 1_000_000_000, bytes: 4 << 30, interrupt: None };

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

/// The limit that stopped a computation. It says nothing about the truth of what was being checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Work,
    Memory,
}

/// Memory is measured once in this many steps.
const AUDIT_PERIOD: u64 = 1024;
/// No function uses more stack than this between two calls of [`Budget::deeper`].
const STACK_MARGIN: usize = 256 << 10;
const STACK_SEGMENT: usize = 8 << 20;

pub struct Budget {
    limits: Cell<Limits>,
    /// Steps handed out so far, of which `fuel` are still unspent.
    granted: Cell<u64>,
    fuel: Cell<u64>,
    bytes: Cell<u64>,
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        let zero = || Cell::new(0);
        Budget { limits: Cell::new(limits), granted: zero(), fuel: zero(), bytes: zero() }
    }

    pub fn limits(&self) -> Limits {
        self.limits.get()
    }

    /// Starts a new command.
    pub fn refill(&self, limits: Limits) {
        self.limits.set(limits);
        self.granted.set(0);
        self.fuel.set(0);
        self.bytes.set(0);
    }

    pub fn steps(&self) -> u64 {
        self.granted.get() - self.fuel.get()
    }

    /// Counts memory that stays in use until the command ends.
    pub fn charge(&self, bytes: usize) {
        self.bytes.set(self.bytes.get() + bytes as u64);
    }

    #[inline]
    pub fn step(&self) -> Result<(), Limit> {
        self.step_holding(|| 0)
    }

    /// One step by a caller that holds `footprint` bytes beyond those charged.
    #[inline]
    pub fn step_holding(&self, footprint: impl FnOnce() -> usize) -> Result<(), Limit> {
        if self.fuel.get() == 0 {
            self.audit(footprint())?;
        }
        self.fuel.set(self.fuel.get() - 1);
        Ok(())
    }

    #[cold]
    fn audit(&self, footprint: usize) -> Result<(), Limit> {
        let limits = self.limits.get();
        if self.bytes.get() + footprint as u64 > limits.bytes.min(Limits::MOST_BYTES) {
            return Err(Limit::Memory);
        }
        let left = if limits.is_interrupted() { 0 } else { limits.steps - self.granted.get() };
        let fuel = AUDIT_PERIOD.min(left);
        self.granted.set(self.granted.get() + fuel);
        self.fuel.set(fuel);
        if fuel == 0 { Err(Limit::Work) } else { Ok(()) }
    }

    /// Runs a recursive call, on a new stack segment when this one is nearly full. A segment counts
    /// as memory while it is in use.
    #[inline]
    pub fn deeper<T>(&self, call: impl FnOnce() -> T) -> T {
        if stacker::remaining_stack().is_some_and(|left| left > STACK_MARGIN) {
            return call();
        }
        self.on_new_segment(call)
    }

    #[cold]
    #[inline(never)]
    fn on_new_segment<T>(&self, call: impl FnOnce() -> T) -> T {
        self.charge(STACK_SEGMENT);
        let result = stacker::grow(STACK_SEGMENT, call);
        self.bytes.set(self.bytes.get().saturating_sub(STACK_SEGMENT as u64));
        result
    }
}
