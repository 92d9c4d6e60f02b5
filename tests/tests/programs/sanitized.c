// Two threads that only Vulkan keeps in order. With an argument, they also race for one variable.
#include <assert.h>
#include <pthread.h>
#include <string.h>
#include <vulkan/vulkan.h>

#define INFO(type, name, ...) (&(type){.sType = VK_STRUCTURE_TYPE_##name, __VA_ARGS__})
#define MUST(call) assert((call) == VK_SUCCESS)

// Large enough for the driver to share a copy among its threads.
enum { HALF = 4 << 20, ROUNDS = 4 };

static VkInstance instance;
static VkDevice device;
static VkQueue queue;
static VkSemaphore turn;
static unsigned char *bytes;
static int races, round_number;
long unguarded;

static void wait_for_turn(uint64_t value) {
    MUST(vkWaitSemaphores(
        device, INFO(VkSemaphoreWaitInfo, SEMAPHORE_WAIT_INFO, .semaphoreCount = 1, .pSemaphores = &turn, .pValues = &value),
        UINT64_MAX));
}

static VkDeviceMemory map_new_memory(VkDeviceSize size, unsigned char **mapped) {
    VkDeviceMemory memory;
    MUST(vkAllocateMemory(device, INFO(VkMemoryAllocateInfo, MEMORY_ALLOCATE_INFO, .allocationSize = size), NULL, &memory));
    MUST(vkMapMemory(device, memory, 0, size, 0, (void **)mapped));
    return memory;
}

// Both threads do this at once, and get each other's freed memory.
static void churn(void) {
    for (int count = 0; count < 50; count++) {
        unsigned char *mapped;
        VkDeviceMemory memory = map_new_memory(4096, &mapped);
        memset(mapped, count, 4096);
        vkFreeMemory(device, memory, NULL);
    }
}

static void *check_copies(void *unused) {
    if (races) unguarded++;
    churn();
    for (int round = 1; round <= ROUNDS; round++) {
        wait_for_turn(2 * round - 1);
        assert(round_number == round && bytes[0] == round && bytes[2 * HALF - 1] == round);
        MUST(vkSignalSemaphore(device, INFO(VkSemaphoreSignalInfo, SEMAPHORE_SIGNAL_INFO, .semaphore = turn, .value = 2 * round)));
    }
    return NULL;
}

static void open_device(void) {
    const char *surfaces[] = {VK_KHR_SURFACE_EXTENSION_NAME, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME};
    const char *swapchains = VK_KHR_SWAPCHAIN_EXTENSION_NAME;
    VkPhysicalDevice physical;
    MUST(vkCreateInstance(
        INFO(VkInstanceCreateInfo, INSTANCE_CREATE_INFO, .enabledExtensionCount = 2, .ppEnabledExtensionNames = surfaces,
             .pApplicationInfo = INFO(VkApplicationInfo, APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2)),
        NULL, &instance));
    MUST(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &physical));
    MUST(vkCreateDevice(
        physical,
        INFO(VkDeviceCreateInfo, DEVICE_CREATE_INFO, .enabledExtensionCount = 1, .ppEnabledExtensionNames = &swapchains,
             .pNext = INFO(VkPhysicalDeviceVulkan12Features, PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, .timelineSemaphore = VK_TRUE),
             .queueCreateInfoCount = 1,
             .pQueueCreateInfos = INFO(VkDeviceQueueCreateInfo, DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &(float){1})),
        NULL, &device));
    vkGetDeviceQueue(device, 0, 0, &queue);
    VkSemaphoreTypeCreateInfo *timeline =
        INFO(VkSemaphoreTypeCreateInfo, SEMAPHORE_TYPE_CREATE_INFO, .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE);
    MUST(vkCreateSemaphore(device, INFO(VkSemaphoreCreateInfo, SEMAPHORE_CREATE_INFO, .pNext = timeline), NULL, &turn));
}

static void make_copies(void) {
    VkBuffer buffer;
    VkCommandPool pool;
    VkCommandBuffer commands;
    VkDeviceMemory memory = map_new_memory(2 * HALF, &bytes);
    VkBufferUsageFlags usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    MUST(vkCreateBuffer(device, INFO(VkBufferCreateInfo, BUFFER_CREATE_INFO, .size = 2 * HALF, .usage = usage), NULL, &buffer));
    MUST(vkBindBufferMemory(device, buffer, memory, 0));
    MUST(vkCreateCommandPool(device, INFO(VkCommandPoolCreateInfo, COMMAND_POOL_CREATE_INFO), NULL, &pool));
    MUST(vkAllocateCommandBuffers(
        device, INFO(VkCommandBufferAllocateInfo, COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool, .commandBufferCount = 1),
        &commands));
    MUST(vkBeginCommandBuffer(commands, INFO(VkCommandBufferBeginInfo, COMMAND_BUFFER_BEGIN_INFO)));
    vkCmdCopyBuffer(commands, buffer, buffer, 1, &(VkBufferCopy){.dstOffset = HALF, .size = HALF});
    MUST(vkEndCommandBuffer(commands));

    for (int round = 1; round <= ROUNDS; round++) {
        memset(bytes, round_number = round, HALF);
        VkTimelineSemaphoreSubmitInfo *values = INFO(VkTimelineSemaphoreSubmitInfo, TIMELINE_SEMAPHORE_SUBMIT_INFO,
            .signalSemaphoreValueCount = 1, .pSignalSemaphoreValues = &(uint64_t){2 * round - 1});
        MUST(vkQueueSubmit(queue, 1,
            INFO(VkSubmitInfo, SUBMIT_INFO, .pNext = values, .commandBufferCount = 1, .pCommandBuffers = &commands,
                 .signalSemaphoreCount = 1, .pSignalSemaphores = &turn),
            VK_NULL_HANDLE));
        wait_for_turn(2 * round);
    }
    vkDestroyCommandPool(device, pool, NULL);
    vkDestroyBuffer(device, buffer, NULL);
    vkFreeMemory(device, memory, NULL);
}

static void present_frames(void) {
    VkSurfaceKHR surface;
    VkSwapchainKHR swapchain;
    VkFence acquired;
    PFN_vkCreateHeadlessSurfaceEXT create_surface = (void *)vkGetInstanceProcAddr(instance, "vkCreateHeadlessSurfaceEXT");
    MUST(create_surface(instance, INFO(VkHeadlessSurfaceCreateInfoEXT, HEADLESS_SURFACE_CREATE_INFO_EXT), NULL, &surface));
    MUST(vkCreateSwapchainKHR(device,
        INFO(VkSwapchainCreateInfoKHR, SWAPCHAIN_CREATE_INFO_KHR, .surface = surface, .minImageCount = 3,
             .imageFormat = VK_FORMAT_B8G8R8A8_UNORM, .imageExtent = {64, 64}, .imageArrayLayers = 1,
             .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT, .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
             .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR, .presentMode = VK_PRESENT_MODE_FIFO_KHR),
        NULL, &swapchain));
    MUST(vkCreateFence(device, INFO(VkFenceCreateInfo, FENCE_CREATE_INFO), NULL, &acquired));
    for (int frame = 0; frame < 6; frame++) {
        uint32_t image;
        MUST(vkAcquireNextImageKHR(device, swapchain, UINT64_MAX, VK_NULL_HANDLE, acquired, &image));
        MUST(vkWaitForFences(device, 1, &acquired, VK_TRUE, UINT64_MAX));
        MUST(vkResetFences(device, 1, &acquired));
        MUST(vkQueuePresentKHR(
            queue, INFO(VkPresentInfoKHR, PRESENT_INFO_KHR, .swapchainCount = 1, .pSwapchains = &swapchain, .pImageIndices = &image)));
    }
    MUST(vkDeviceWaitIdle(device));
    vkDestroyFence(device, acquired, NULL);
    vkDestroySwapchainKHR(device, swapchain, NULL);
    vkDestroySurfaceKHR(instance, surface, NULL);
}

int main(int argument_count, char **arguments) {
    pthread_t checker;
    races = argument_count > 1;
    open_device();
    assert(pthread_create(&checker, NULL, check_copies, NULL) == 0);
    if (races) unguarded++;
    churn();
    make_copies();
    present_frames();
    assert(pthread_join(checker, NULL) == 0);
    vkDestroySemaphore(device, turn, NULL);
    vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
}
