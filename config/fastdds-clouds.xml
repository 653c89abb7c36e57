<?xml version="1.0" encoding="UTF-8"?>
<!-- For a lidar's driver on the node's computer: start it with FASTRTPS_DEFAULT_PROFILES_FILE naming this file.
     A sender in Fast DDS has 512 kB of shared memory. A larger cloud overwrites its own start unless the
     receiver keeps pace, and a best-effort one is then lost. This gives it 64 MB, and opens no socket. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>clouds</transport_id>
      <type>SHM</type>
      <segment_size>67108864</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="clouds" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>clouds</transport_id>
      </userTransports>
    </rtps>
  </participant>
</profiles>
