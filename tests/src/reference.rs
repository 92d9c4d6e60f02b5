//! Holding a program's picture against the one that another driver gives it.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Picture;

/// The manifest of the system's lavapipe.
pub fn lavapipe_manifest() -> PathBuf {
    let manifests = Path::new("/usr/share/vulkan/icd.d");
    let names = [format!("lvp_icd.{}.json", std::env::consts::ARCH), "lvp_icd.json".into()];
    let found = names.into_iter().map(|name| manifests.join(name)).find(|path| path.is_file());
    found.expect("lavapipe (Debian: mesa-vulkan-drivers)")
}

/// A command for a program that will find no Vulkan driver but this one.
pub fn program_on(manifest: &Path, program: &str) -> Command {
    let mut command = Command::new(program);
    command.env("VK_DRIVER_FILES", manifest).env("VK_ICD_FILENAMES", manifest);
    command.env("VK_LOADER_LAYERS_DISABLE", "~implicit~");
    command
}

impl Picture {
    pub fn count_colors(&self) -> usize {
        self.pixels.iter().collect::<std::collections::HashSet<_>>().len()
    }

    /// Fails if more than `outliers` pixels are further than `tolerance` from the reference's in some
    /// channel. Drivers may differ so at edges. Both pictures are saved.
    #[track_caller]
    pub fn assert_resembles(&self, reference: &Self, tolerance: u8, outliers: usize) {
        let (path, _) = (self.save("found"), reference.save("reference"));
        assert_eq!((self.width, self.height), (reference.width, reference.height));
        assert!(reference.count_colors() > 100, "the reference is nearly blank");
        let is_far = |(found, wanted): &(&[u8; 4], &[u8; 4])| {
            found.iter().zip(*wanted).any(|(found, &wanted)| found.abs_diff(wanted) > tolerance)
        };
        let far = self.pixels.iter().zip(&reference.pixels).filter(is_far).count();
        assert!(far <= outliers, "{far} pixels differ. See {} and reference.png beside it", path.display());
    }
}
