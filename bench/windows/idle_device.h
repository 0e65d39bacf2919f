// An IDirect3DDevice9 that does nothing, so that only the effect's own work is timed.

#pragma once

#include <d3d9.h>

IDirect3DDevice9 *idle_device();

// From now on, the device copies the vertex shader's float constants to these 256 registers. Null ends that.
void watch_registers(float (*registers)[4]);
