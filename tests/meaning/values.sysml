// Numbers, units, texts and enumerations.
package Values {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    private import MeasurementReferences::*;
    private import RealFunctions::floor;

    attribute <stn> stone : MassUnit {
        :>> unitConversion : ConversionByConvention { :>> referenceUnit = kg; :>> conversionFactor = 6.35029318; }
    }
    attribute <'$'> dollar : SimpleUnit;
    attribute <'€'> euro : SimpleUnit;
    attribute rate = 3 [kg / s];
    enum def Colour { red; green; }
    enum def Bore :> LengthValue { enum = 60 [mm]; enum = 80 [mm]; }

    part def Thing1 {
        attribute own : MassValue = 2 [stn];
        attribute loose : Real = 500 [g];
        attribute flowed = rate * 2 [min];
        attribute cost = 5 ['$'];
        attribute hot : ThermodynamicTemperatureValue = 20 ['°C_abs'];
        attribute angle : AngularMeasureValue = 30 ['°'];
        attribute colour : Colour;
        attribute bore : Bore;
        attribute count : Natural;
        attribute label : String = "a";
        attribute limit : Real;
        attribute flag : Boolean;
        attribute chosen = if flag ? 1 [kg] else 0;
        assert constraint { limit >= loose } //~ given
    }
    //> --root Thing1
    //= consistent: proved
    //= proved: own == 12.70058636 [kg]
    //= proved: loose + flowed == 360.5 [kg]
    //= proved: cost * 2 == 10 ['$']
    //= unknown: cost == 5 ['€']
    //= proved: hot == 293.15 [K]
    //= proved: angle < 45 ['°']
    //= proved: angle < 1 [rad]
    //= proved: colour == Colour::red or colour == Colour::green
    //= open: colour == Colour::red
    //= proved: bore != 70 [mm] and bore <= 8 [cm]
    //= proved: count >= 0 and count != 0.5
    //= proved: label == "a" and label != "b"
    //= proved: limit >= 0.5 [kg]
    //= proved: chosen <= 1 [kg]
    //= proved: abs(0 - own) == own and max(own, loose) == own
    //= proved: 2 ** 10 == 1024 and 7 % 4 == 3 and floor(7 / 2) == 3
    //= proved: own / loose > 25
}
