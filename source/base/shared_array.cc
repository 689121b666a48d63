#include "base/shared_array.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <random>

namespace mlcontrol
{
  namespace
  {
    /// MPI's own windows of shared memory can neither be copied on writing, nor be freed by one
    /// rank alone, nor report a lack of room.
    class SharedFile
    {
    public:
      SharedFile(const std::size_t bytes, const Communicator &host)
      {
        std::string name = "/mlcontrol-" + std::to_string(std::random_device()());
        host.broadcast(name);
        if (host.is_root())
          descriptor = shm_open(name.c_str(), O_RDWR | O_CREAT | O_EXCL, 0600);
        const bool has_made = descriptor >= 0;
        const bool exists =
          host.any(has_made && posix_fallocate(descriptor, 0, static_cast<off_t>(bytes)) == 0);
        if (exists && !host.is_root())
          descriptor = shm_open(name.c_str(), O_RDONLY, 0);
        is_usable = !host.any(!exists || descriptor < 0);
        if (has_made)
          shm_unlink(name.c_str());
      }
      SharedFile(const SharedFile &) = delete;
      SharedFile &operator=(const SharedFile &) = delete;
      ~SharedFile()
      {
        if (descriptor >= 0)
          close(descriptor);
      }

      int descriptor = -1;
      bool is_usable = false;
    };

    std::shared_ptr<void> map(const std::size_t bytes, const int flags, const int descriptor)
    {
      void *pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, flags, descriptor, 0);
      if (pages == MAP_FAILED)
        throw std::bad_alloc();
      return {pages, [bytes](void *first) { munmap(first, bytes); }};
    }
  } // namespace

  std::shared_ptr<void>
  share_bytes(const void *of_root, const std::size_t bytes, const Communicator &ranks)
  {
    if (bytes == 0)
      return nullptr;
    const Communicator::Part host = ranks.on_host();
    const SharedFile file(bytes, host);
    const bool receives = host.is_root() || !file.is_usable;
    const Communicator::Part receivers = ranks.with_same(receives);
    std::shared_ptr<void> copy;
    if (receives)
      {
        copy = file.is_usable ? map(bytes, MAP_SHARED, file.descriptor) :
                                map(bytes, MAP_PRIVATE | MAP_ANONYMOUS, -1);
        if (ranks.is_root())
          std::memcpy(copy.get(), of_root, bytes);
        receivers.broadcast(copy.get(), bytes);
      }
    MPI_Barrier(host.get());
    return file.is_usable ? map(bytes, MAP_PRIVATE, file.descriptor) : copy;
  }
} // namespace mlcontrol
