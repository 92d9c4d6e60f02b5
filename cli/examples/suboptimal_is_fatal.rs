//! A classic bug: any result of a present but `VK_SUCCESS` is taken for a failure.
//!
//! `VK_SUBOPTIMAL_KHR` is a success: the image was presented, and a new swapchain would suit the window
//! better. The preset `resizing` catches the bug. `--mended` runs the program without it.

use tickpipe_client::prelude::*;

fn main() -> anyhow::Result<()> {
    let mended = std::env::args().any(|argument| argument == "--mended");
    let gpu = Gpu::open(&Driver::system()?, &Options::default().presenting_to(&Window::Headless))?;
    let surface = gpu.surface(&Window::Headless)?;
    let mut swapchain = surface.swapchain(&SwapchainInfo::default())?;

    for _ in 0..150 {
        match swapchain.show_color([0.2, 0.4, 0.8, 1.0], &Present::default()) {
            Ok(vk::SuccessCode::SUCCESS) => {}
            Ok(code) if !mended => anyhow::bail!("vkQueuePresentKHR failed with {code:?}"),
            Ok(_) | Err(vk::ErrorCode::OUT_OF_DATE_KHR) => swapchain = recreate(&surface, &swapchain)?,
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}

/// A minimised window can have no swapchain, so this waits until it is back.
fn recreate(surface: &Surface, old: &Swapchain) -> VkResult<Swapchain> {
    loop {
        match surface.swapchain_replacing(&SwapchainInfo::default(), Some(old)) {
            Err(vk::ErrorCode::OUT_OF_DATE_KHR) => old.gpu().sleep(50_000_000)?,
            result => return result,
        }
    }
}
