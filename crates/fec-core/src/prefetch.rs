//! Asks for soft values before they are read, so that waiting for memory overlaps with other work.

/// The values in a line of the cache.
const LINE_FLOATS: usize = 16;

/// Asks for `count` values from `first` on, whether or not they exist.
#[inline(always)]
#[allow(unsafe_code, unused_unsafe)]
pub fn prefetch(first: *const f32, count: usize) {
    for line in 0..count / LINE_FLOATS {
        let address = first.wrapping_add(line * LINE_FLOATS);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has this instruction. It is only a hint, and faults at no address.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
        }
        let _ = address;
    }
}
