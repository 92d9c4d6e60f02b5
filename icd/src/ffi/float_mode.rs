//! Keeps the host's floating-point mode out of our arithmetic.

/// While this lives, the thread rounds to nearest, keeps denormals and traps nothing. In a host that
/// traps, folding a shader's `0.0 / 0.0` would otherwise end the process.
pub(super) struct DefaultFloatMode {
    /// `None` if the host is in the default mode already, as nearly all are.
    host_mode: Option<u32>,
}

#[cfg(target_arch = "x86_64")]
impl DefaultFloatMode {
    const DEFAULT: u32 = 0x1f80;
    const STATUS_FLAGS: u32 = 0x3f;

    pub(super) fn enter() -> Self {
        let mut mode = 0_u32;
        // SAFETY: this only stores the mode.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack)) };
        let differs = mode & !Self::STATUS_FLAGS != Self::DEFAULT;
        if differs {
            tickpipe_rasterizer::reset_float_mode();
        }
        Self { host_mode: differs.then_some(mode) }
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl DefaultFloatMode {
    pub(super) fn enter() -> Self {
        Self { host_mode: None }
    }
}

impl Drop for DefaultFloatMode {
    fn drop(&mut self) {
        #[cfg(target_arch = "x86_64")]
        if let Some(mode) = &self.host_mode {
            // SAFETY: this is the mode in which the host called us, and we are about to return to it.
            unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) mode, options(nostack, readonly)) };
        }
    }
}
