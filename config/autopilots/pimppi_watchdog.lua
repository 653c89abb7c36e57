-- Sends ArduPlane to RTL if pimppi_bridge stops flying it in GUIDED. It does nothing in any other mode,
-- and leaves the ground station's failsafe as it is. docs/safety.md says more.
--
-- Set SCR_ENABLE to 1, copy this to APM/scripts on the card, and reboot. It needs ArduPlane 4.5 or later.
-- All scripts share one queue of MAVLink messages, so no other may read from it.

local GUIDED, RTL = 15, 11
local SET_ATTITUDE_TARGET = 82
local BRIDGE = 191 -- its component id
local COMPONENT_BYTE = 9 -- of a received message

local PERIOD_MS = 100
local REPORT_MS = 1000
local FRESH_MS = 500
local TIMEOUT_MS = 1500 -- the bridge never resumes after a gap of one second

-- The queue's length and the number of ids. Versions document them in either order.
mavlink:init(4, 4)
mavlink:register_rx_msgid(SET_ATTITUDE_TARGET)

local heard_at = nil
local reported_at = millis()
local guarding = false

local function update()
  local now = millis()
  local message = mavlink:receive_chan()
  while message do
    if message:byte(COMPONENT_BYTE) == BRIDGE then
      heard_at = now
    end
    message = mavlink:receive_chan()
  end

  if vehicle:get_mode() ~= GUIDED then
    guarding = false
  elseif heard_at and now - heard_at < FRESH_MS then
    guarding = true
  elseif guarding and now - heard_at > TIMEOUT_MS and vehicle:set_mode(RTL) then
    guarding = false
    gcs:send_text(2, "pimppi: the bridge is silent, so RTL")
  end

  -- The bridge engages only while these reports come.
  if now - reported_at >= REPORT_MS then
    reported_at = now
    gcs:send_named_float("PIMPPI_WD", guarding and 1 or 0)
  end
  return update, PERIOD_MS
end

return update()
