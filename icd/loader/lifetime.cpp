// The driver is never unloaded, and never destroys its static objects or LLVM's.
//
// At exit they would go before the program's own globals, which may still use a device, and while queues are still at
// work. Unloading would leak what LLVM leaves to llvm_shutdown(), which LeakSanitizer then reports to the program.

// The linker sends here each request to run a destructor at exit.
// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's name
extern "C" int __wrap___cxa_atexit(void (* /*destructor*/)(void*), void* /*object*/, void* /*library*/) { return 0; }
