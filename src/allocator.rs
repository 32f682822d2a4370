//! The program's allocator: the system's, with free lists for small blocks and a request for huge
//! pages on large ones. `docs/performance.md` gives what each gains. The library has neither.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Small blocks are multiples of this size, and aligned to it.
const GRAIN: usize = 16;
const CLASSES: usize = 8;
const CHUNK: Layout = match Layout::from_size_align(8 << 10, GRAIN) {
    Ok(layout) => layout,
    Err(_) => unreachable!(),
};

thread_local! {
    /// Invariant: each is null, or a free block of its class whose first word is another such
    /// pointer. Chunks are never given back, so a block stays valid whichever thread frees it.
    static FREE: [Cell<*mut u8>; CLASSES] = const { [const { Cell::new(null_mut()) }; CLASSES] };
}

/// A block of class `n` has `(n + 1) * GRAIN` bytes.
#[inline(always)]
fn class(layout: Layout) -> Option<usize> {
    let class = layout.size().wrapping_sub(1) / GRAIN;
    (class < CLASSES && layout.align() <= GRAIN).then_some(class)
}

/// # Safety
/// `block` is an unused block of this class.
#[inline(always)]
unsafe fn push(class: usize, block: *mut u8) {
    // SAFETY: a block has room for a pointer, and is aligned for one.
    unsafe { block.cast::<*mut u8>().write(FREE.with(|lists| lists[class].replace(block))) };
}

/// Cuts a new chunk into blocks, and returns the one that it does not list.
#[cold]
fn refill(class: usize) -> *mut u8 {
    // SAFETY: the layout is not empty.
    let (chunk, size) = (unsafe { System.alloc(CHUNK) }, (class + 1) * GRAIN);
    for number in (1..CHUNK.size() / size).rev().filter(|_| !chunk.is_null()) {
        // SAFETY: the blocks lie inside the chunk and do not overlap.
        unsafe { push(class, chunk.add(number * size)) };
    }
    chunk
}

#[cfg(target_os = "linux")]
fn advise(block: *mut u8, size: usize) -> *mut u8 {
    if size >= 4 << 20 && !block.is_null() {
        let skew = block as usize % 4096;
        // SAFETY: this advice changes neither the contents nor the protection of any page, and the
        // call fails harmlessly where it does not apply.
        unsafe { libc::madvise(block.wrapping_sub(skew).cast(), size + skew, libc::MADV_HUGEPAGE) };
    }
    block
}

#[cfg(not(target_os = "linux"))]
fn advise(block: *mut u8, _: usize) -> *mut u8 {
    block
}

// SAFETY: the layout alone decides whether a block is `System`'s or of a class, and callers give the
// same layout when they return it. `System` gets its arguments unchanged.
unsafe impl GlobalAlloc for Allocator {
    #[inline(always)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(class) = class(layout) else {
            return advise(unsafe { System.alloc(layout) }, layout.size());
        };
        let block = FREE.with(|lists| lists[class].get());
        if block.is_null() {
            return refill(class);
        }
        FREE.with(|lists| lists[class].set(unsafe { block.cast::<*mut u8>().read() }));
        block
    }

    #[inline(always)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match class(layout) {
            Some(class) => unsafe { push(class, block) },
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        if class(layout).is_none() && class(wanted).is_none() {
            return advise(unsafe { System.realloc(block, layout, size) }, size);
        }
        let moved = unsafe { self.alloc(wanted) };
        if !moved.is_null() {
            unsafe { moved.copy_from_nonoverlapping(block, layout.size().min(size)) };
            unsafe { self.dealloc(block, layout) };
        }
        moved
    }
}
