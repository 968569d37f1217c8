//! The system's allocator, asking for huge pages for large blocks as R's vectors do.

use std::alloc::{GlobalAlloc, Layout, System};

unsafe extern "C" {
    fn rcens_prefer_huge_pages(start: *mut u8, bytes: usize);
}

const LARGE: usize = 1 << 22;

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

// SAFETY: every request goes to `System` unchanged, and the advice alters no memory.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds `alloc`'s contract, and the advice covers only this block.
        unsafe {
            let block = System.alloc(layout);
            if layout.size() >= LARGE && !block.is_null() {
                rcens_prefer_huge_pages(block, layout.size());
            }
            block
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from `System`, with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}
