-- Prints the stand-in's counts with the installed likwid's writer, in place of a PMU's.
package.path = "/usr/share/lua/?.lua;" .. package.path
local likwid = require("likwid")
local region, group, cpu_words, call_words, event_lines, metric_lines = table.unpack(arg)

local function split(text, separator)
    local parts = {}
    for part in text:gmatch("[^" .. separator .. "]+") do
        parts[#parts + 1] = tonumber(part) or part
    end
    return parts
end

-- The rows as they are, and their values from a column on.
local function read(lines, first)
    local rows, values = {}, {}
    for i, line in ipairs(split(lines, "\n")) do
        rows[i] = split(line, ",")
        values[i] = { table.unpack(rows[i], first) }
    end
    return rows, values
end

local cpus, calls = split(cpu_words, " "), split(call_words, " ")
local events, counts = read(event_lines, 3)
local metrics, values = read(metric_lines, 2)

likwid_getCpuInfo = function() return { osname = "Stand-in", name = "Stand-in" } end
likwid.getCpuClock = function() return 2e9 end
likwid.markerRegionTag = function() return region end
likwid.markerRegionThreads = function() return #cpus end
likwid.markerRegionCpulist = function() return cpus end
likwid.markerRegionTime = function(_, thread) return calls[thread] / 4 end
likwid.markerRegionCount = function(_, thread) return calls[thread] end
likwid.getRuntimeOfGroup = function() return 0 end
likwid.getNameOfGroup = function() return group end
likwid.getNumberOfMetrics = function() return #metrics end
likwid.getNameOfEvent = function(_, i) return events[i][1] end
likwid.getNameOfCounter = function(_, i) return events[i][2] end
likwid.getNameOfMetric = function(_, i) return metrics[i][1] end

use_csv = true
likwid.printOutput({ counts }, { values }, cpus, 1, false)
