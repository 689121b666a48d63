#pragma once

#include "base/communicator.h"

#include <cstring>
#include <map>
#include <memory>
#include <set>

namespace mlcontrol
{
  /// Carries nested containers from the root to the other ranks. A class that is not plain data
  /// takes part by a member transcribe(Transcript &), which names its members.
  class Transcript
  {
  public:
    template <typename T>
    static void broadcast(T &object, const Communicator &ranks)
    {
      Transcript transcript;
      if (ranks.is_root())
        transcript(object);
      ranks.broadcast(transcript.bytes);
      transcript.is_reading = true;
      if (!ranks.is_root())
        transcript(object);
    }

    template <typename... Members>
    void operator()(Members &...members)
    {
      (pass(members), ...);
    }

  private:
    template <typename T>
    void pass(T &object)
    {
      if constexpr (!std::is_trivially_copyable_v<T>)
        object.transcribe(*this);
      else if (is_reading)
        std::memcpy(&object, &bytes[(position += sizeof(T)) - sizeof(T)], sizeof(T));
      else
        bytes.append(reinterpret_cast<const char *>(&object), sizeof(T));
    }

    template <typename Entry, typename Container>
    void pass_entries(Container &container)
    {
      std::size_t size = container.size();
      pass(size);
      for (auto given = container.begin(); size > 0; --size)
        {
          Entry entry = is_reading ? Entry() : Entry(*given++);
          pass(entry);
          if (is_reading)
            container.insert(container.end(), std::move(entry));
        }
    }

    void pass(std::string &text) { pass_entries<char>(text); }

    template <typename T>
    void pass(std::vector<T> &list)
    {
      pass_entries<T>(list);
    }

    template <typename T>
    void pass(std::set<T> &set)
    {
      pass_entries<T>(set);
    }

    template <typename Key, typename T>
    void pass(std::map<Key, T> &map)
    {
      pass_entries<std::pair<Key, T>>(map);
    }

    template <typename First, typename Second>
    void pass(std::pair<First, Second> &pair)
    {
      (*this)(pair.first, pair.second);
    }

    template <typename T>
    void pass(std::shared_ptr<const T> &pointer)
    {
      T object = is_reading ? T() : *pointer;
      pass(object);
      if (is_reading)
        pointer = std::make_shared<const T>(std::move(object));
    }

    std::string bytes;
    bool is_reading = false;
    std::size_t position = 0;
  };
} // namespace mlcontrol
