// Sends random characters through the encoder and the decoder, and checks the line and what comes back.
module testbench;
  reg clock = 0, reset = 1, control = 0;
  reg [7:0] octet = 0;
  wire [9:0] symbol;
  wire valid, decoded_reset, decoded_control;
  wire [7:0] decoded;

  encoder sender(clock, reset, control, octet, symbol, valid);
  // The decoder has a port for each bit, least significant first. It has no latch, and so no clock.
  top receiver(symbol[0], symbol[1], symbol[2], symbol[3], symbol[4],
               symbol[5], symbol[6], symbol[7], symbol[8], symbol[9],
               decoded_reset, decoded_control,
               decoded[0], decoded[1], decoded[2], decoded[3], decoded[4], decoded[5], decoded[6], decoded[7]);

  integer sent = 0, errors = 0, disparity = -1, run = 0, at;
  reg last = 0;
  initial begin
    #1 clock = 1;
    #1 clock = 0;
    reset = 0;
    while (sent < 10000) begin
      {control, octet} = $random;
      #1 if (valid) begin
        clock = 1;
        #1 clock = 0;
        sent = sent + 1;
        for (at = 9; at >= 0; at = at - 1) begin
          disparity = disparity + (symbol[at] ? 1 : -1);
          run = symbol[at] == last ? run + 1 : 1;
          last = symbol[at];
          if (run > 5) errors = errors + 1;
        end
        if (disparity != 1 && disparity != -1) errors = errors + 1;
        if ({decoded_reset, decoded_control, decoded} !== {reset, control, octet}) errors = errors + 1;
      end
    end
    $display("%0d characters, %0d errors", sent, errors);
  end
endmodule
