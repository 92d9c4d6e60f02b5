//! Keeps the host's floating-point mode out of our arithmetic.

/// While this lives, the thread rounds to nearest, keeps denormals and traps nothing, as Rust code assumes.
/// Pictures would otherwise depend on the host, and in one that traps, a shader's `0.0 / 0.0` would be fatal.
pub struct DefaultFloatMode {
    /// `None` if the thread was in the default mode already, as nearly all are.
    host_mode: Option<u32>,
}

impl DefaultFloatMode {
    #[inline]
    pub fn enter() -> Self {
        let host_mode = Some(register::read()).filter(|mode| mode & !register::STATUS != register::DEFAULT);
        if host_mode.is_some() {
            // SAFETY: this is the mode that Rust code assumes.
            unsafe { register::write(register::DEFAULT) };
        }
        Self { host_mode }
    }
}

impl Drop for DefaultFloatMode {
    #[inline]
    fn drop(&mut self) {
        if let Some(mode) = self.host_mode {
            // SAFETY: our work on this thread is over, and it goes back to the mode in which it came.
            unsafe { register::write(mode) };
        }
    }
}

/// MXCSR.
#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub(super) const DEFAULT: u32 = 0x1f80;
    /// The bits that record what has happened, and are no part of the mode.
    pub(super) const STATUS: u32 = 0x3f;

    #[inline]
    pub(super) fn read() -> u32 {
        let mut mode = 0;
        // SAFETY: this only stores the register in a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack)) };
        mode
    }

    /// # Safety
    /// The code that runs next expects this mode.
    #[inline]
    pub(super) unsafe fn write(mode: u32) {
        // SAFETY: the caller's promise.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &mode, options(nostack, readonly)) };
    }
}

/// FPCR, whose upper half is reserved.
#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub(super) const DEFAULT: u32 = 0;
    pub(super) const STATUS: u32 = 0;

    #[inline]
    pub(super) fn read() -> u32 {
        let mode: u64;
        // SAFETY: this only reads the register.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack)) };
        mode as u32
    }

    /// # Safety
    /// The code that runs next expects this mode.
    #[inline]
    pub(super) unsafe fn write(mode: u32) {
        // SAFETY: the caller's promise.
        unsafe { asm!("msr fpcr, {}", in(reg) u64::from(mode), options(nostack)) };
    }
}

/// On other processors the host's mode stays.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub(super) const DEFAULT: u32 = 0;
    pub(super) const STATUS: u32 = 0;

    pub(super) fn read() -> u32 {
        DEFAULT
    }

    pub(super) unsafe fn write(_mode: u32) {}
}
