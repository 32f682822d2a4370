//! Runs the grammar ahead of the checker, on other threads.
//!
//! The text is cut after full stops that end a line. Such a cut is a guess, since it may lie in a
//! comment, so what was read ahead is used only if it starts exactly where the checker stands.
//! Tokens depend on nothing but the text from there on: the number of threads changes no result.

use super::{Tokens, tokenize};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread::{self, Scope};

const CHUNK: usize = 32 << 10;
/// A chunk is left to the checker beyond this size, where one command may need a huge stack.
const LARGEST_CHUNK: usize = 4 * CHUNK;
/// The checker takes tokens no faster than a few threads make them.
const MOST_READERS: usize = 4;

/// Commands with their starts, last first.
type Chunk = Vec<(usize, Tokens)>;

pub struct Chunks<'t> {
    text: &'t str,
    jobs: usize,
    /// Where each chunk starts, and where the last one ends.
    cuts: Vec<usize>,
    /// The first chunk that no thread has taken.
    untaken: AtomicUsize,
    done: Mutex<Vec<Option<Chunk>>>,
    changed: Condvar,
}

impl<'t> Chunks<'t> {
    /// With one job, or a short text, there is no chunk.
    pub fn new(text: &'t str, jobs: Option<NonZeroUsize>) -> Self {
        // Asking for the number of cores takes as long as checking a short script.
        let cores = || (text.len() > CHUNK).then(thread::available_parallelism)?.ok();
        let jobs = jobs.or_else(cores).map_or(1, usize::from);
        let mut cuts = vec![0];
        while jobs > 1
            && let from = text.ceil_char_boundary(cuts[cuts.len() - 1] + CHUNK)
            && let Some(stop) = text[from..].find(".\n")
        {
            cuts.push(from + stop + 1);
        }
        let done = Mutex::new(cuts[1..].iter().map(|_| None).collect());
        Chunks { text, jobs, cuts, untaken: AtomicUsize::new(0), done, changed: Condvar::new() }
    }

    pub fn start<'s>(&'s self, scope: &'s Scope<'s, '_>) -> ReadAhead<'s> {
        for _ in 0..(self.jobs - 1).min(MOST_READERS).min(self.cuts.len() - 1) {
            // If no thread can be had, the checker reads everything itself.
            _ = thread::Builder::new().spawn_scoped(scope, || while self.read_one() {});
        }
        ReadAhead { chunks: self, next: 0, ready: Vec::new() }
    }

    /// Reads the first chunk that nobody has taken, if there is one.
    fn read_one(&self) -> bool {
        let index = self.untaken.fetch_add(1, Ordering::Relaxed);
        let Some(&[mut start, end]) = self.cuts.get(index..index + 2) else { return false };
        let mut chunk = Vec::new();
        while start < end && end - start <= LARGEST_CHUNK {
            let tokens = tokenize(&self.text[..end], start);
            if !tokens.is_whatever_follows() {
                break;
            }
            chunk.push((std::mem::replace(&mut start, tokens.end), tokens));
        }
        chunk.reverse();
        self.done.lock().unwrap_or_else(PoisonError::into_inner)[index] = Some(chunk);
        self.changed.notify_all();
        true
    }

    /// Rather than wait for a chunk, reads a later one.
    fn take(&self, index: usize) -> Chunk {
        let lock = || self.done.lock().unwrap_or_else(PoisonError::into_inner);
        while lock()[index].is_none() && self.read_one() {}
        let done = self.changed.wait_while(lock(), |done| done[index].is_none());
        done.unwrap_or_else(PoisonError::into_inner)[index].take().unwrap_or_default()
    }
}

pub struct ReadAhead<'c> {
    chunks: &'c Chunks<'c>,
    /// The first chunk that has not been taken into `ready`.
    next: usize,
    ready: Chunk,
}

impl ReadAhead<'_> {
    /// The same as [`tokenize`], for starts that do not decrease.
    pub fn tokenize(&mut self, start: usize) -> Tokens {
        let cuts = &self.chunks.cuts;
        while self.next + 1 < cuts.len() && cuts[self.next] <= start {
            self.ready = self.chunks.take(self.next);
            self.next += 1;
        }
        while self.ready.pop_if(|(from, _)| *from < start).is_some() {}
        match self.ready.pop_if(|(from, _)| *from == start) {
            Some((_, tokens)) => tokens,
            None => tokenize(self.chunks.text, start),
        }
    }
}
