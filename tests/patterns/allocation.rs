#![allow(unsafe_code)]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

use myod::internals::control::site::{Quality, SensorModel::Raw};

use crate::{faults::RAILED, forearm::*};

thread_local!(static HEAP_CALLS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn deciding_never_touches_the_heap_even_when_a_channel_fails() {
    let mut wear = Forearm::new(&[Raw; 8], 1000.0, 1).calibrated(&GRIPS);
    for quality in [Quality::Clean, RAILED, Quality::Clean] {
        wear.readings[5].quality = quality;
        let samples = [wear.forearm.make(POWER, 1.0), wear.forearm.make(REST, 1.0)].concat();
        let before = HEAP_CALLS.get();
        let named = samples.iter().filter_map(|volts| wear.step(volts).label);
        assert!(named.count() > 500);
        assert_eq!(HEAP_CALLS.get(), before);
    }
}
